"""States and countries by ISO code, postal code, FIPS code or name. Light imports only."""

import difflib
import re
import unicodedata
from functools import cache

from fiscalflow.geography import COUNTRY_NAMES, STATES_AND_DC


def _plain(label: str) -> str:
    """Without case, accents, punctuation or BEA's footnote star."""
    if number := re.fullmatch(r"\s*(\d+)(?:[.,]0+|([.,]\d+)(?:e0)?)\s*", label):
        return number[1] + (number[2] or "")  # the FIPS code 1.0 is 1, not 10
    letters = unicodedata.normalize("NFKD", label.casefold().replace("&", "and"))
    return re.sub(r"[\W_]+", "", letters)


_STATE_CODES = {_plain(code): code for code in STATES_AND_DC}
_STATES = {
    _plain(label): code
    for code, state in STATES_AND_DC.items()
    for fips in (state.fips, state.fips.lstrip("0"))
    for label in (code[3:], state.name, fips, f"{fips}000")
} | {"washingtondc": "US-DC"}
_COMMON = (
    {_plain(label): code for code, name in COUNTRY_NAMES.items() for label in (code, name)}
    | dict.fromkeys(("uk", "greatbritain", "britain"), "GB")
    | dict.fromkeys(("usa", "0", "00", "00000"), "US")
    | dict.fromkeys(("eurozone", "emu", "ea19", "ea20", "ea21", "u2", "xm"), "EA")
    | {"el": "GR", "korea": "KR", "russia": "RU", "turkey": "TR", "thenetherlands": "NL"}
)


@cache
def _countries() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    return {
        _plain(label): country.alpha_2
        for country in pycountry.countries
        for label in (getattr(country, field, None) for field in fields)
        if label
    }


def readings(label: str) -> tuple[str | None, str | None]:
    """The label's ISO code as a state and as a country. `CA` and `Georgia` have both."""
    plain = _plain(label)
    if plain in _STATE_CODES and not label.isalpha():
        return _STATE_CODES[plain], None
    return _STATES.get(plain), _COMMON.get(plain) or _countries().get(plain)


def own_label(label: str) -> str:
    """The code of a region that is neither a state nor a country: its own name, in capitals."""
    return " ".join(unicodedata.normalize("NFC", label).upper().split())


def unit_code(label: str) -> str:
    """The code of a unit that a setting names, where two letters are an ISO country code if they can be."""
    state, country = readings(label)
    if state and country and len(label.strip()) > 2:
        raise ValueError(f"'{label}' is both a state and a country: write {state} or {country}")
    return country or state or own_label(label)


def misspelling_of(label: str) -> str | None:
    names = {name: code for name, code in (_countries() | _STATES | _COMMON).items() if len(name) > 3}
    near = difflib.get_close_matches(_plain(label), names, n=1, cutoff=0.86)
    return names[near[0]] if near else None
