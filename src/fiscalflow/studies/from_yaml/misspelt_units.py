"""Units that are probably misspelt. Light imports only."""

from fiscalflow.geography import unit_name
from fiscalflow.sources.user_files.areas import misspelling_of, readings


def misspelt(unit: str) -> str:
    """A correction, if the unit is not a state or country but nearly one."""
    if any(readings(unit)) or len(unit) < 4 or any(map(str.isdigit, unit)):
        return ""
    swapped = (unit[:at] + unit[at + 1] + unit[at] + unit[at + 2 :] for at in range(len(unit) - 1))
    changed = (
        unit[:at] + new + unit[at + 1 :]
        for at in range(len(unit))
        for new in ("AEIOUY" if len(unit) > 4 else "")
    )
    codes = (code for spelling in (*swapped, *changed) for code in readings(spelling) if code)
    if not (code := next(codes, None) or misspelling_of(unit)):
        return ""
    return (
        f"'{unit.title()}' is no state or country. Did you mean {unit_name(code)}? Write {code} in 'units'."
    )
