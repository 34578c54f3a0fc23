"""A column of states or countries, as ISO codes."""

import re

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.geography import COUNTRY_NAMES
from fiscalflow.progress import log
from fiscalflow.sources.user_files.areas import (
    area_numbers,
    euro_area_code,
    look_alikes,
    misspelling_of,
    numbered_countries,
    own_label,
    readings,
    unit_code,
)
from fiscalflow.sources.user_files.grid import categories, key, shown
from fiscalflow.sources.user_files.header import COUNTRY_COLUMNS, ISO_HEADING, STATE_COLUMNS
from fiscalflow.words import listed

# The IMF and the Correlates of War number countries too: 156 is China for ISO, and Canada for the IMF.
_OTHER_LISTS = re.compile(r"(?:^|_)(?:ifs|imf|weo|cow)")
_MOST_CHECKED = 200  # unknown labels; a file of thousands of regions is not one of misspelt states


def read_units(
    labels: pd.Series, file: UserFile, where: str, wanted: set[str], others: list[str], heading: str
) -> pd.Series:
    """Each row's code.

    Whether `CA` is a state is told by the column's name (`heading`), and by the labels in
    the whole file (`others`).
    """
    renamed = {key(name): setting_unit(code, where) for name, code in file.unit_names.items()}
    codes, distinct = pd.factorize(labels)
    column = key(heading)
    headed = "states" if column in STATE_COLUMNS else "countries" if column in COUNTRY_COLUMNS else None
    other_list = _OTHER_LISTS.search(column)
    if other_list or column in ("ccode", "cntry"):
        headed = "countries"
    unnamed = [label for label in others if key(label) not in renamed]
    found = _kind_of(unnamed)
    if (file.areas or headed) != "states" and not other_list:
        declared = bool(file.areas or ISO_HEADING.search(column))
        renamed |= _numbered(unnamed, wanted, where, declared, headed)
    renamed |= _euro_areas(others, renamed, wanted, where)
    member_states = headed == "states" and found == "countries" and not any(map(_is_state, others))
    areas = file.areas or (found if member_states else headed or found)
    unknown: list[str] = []

    def refuse(number: int, problem: str) -> DataError:
        return DataError(f"{where}, row {labels.index[np.argmax(codes == number)]}: {problem}.")

    def code_of(number: int, label: str) -> str:
        if key(label) in renamed:
            return renamed[key(label)]
        state, country = readings(label)
        if state and country:
            # A lone DE is Germany, as in the tidy format.
            doubt = state in wanted and country not in COUNTRY_NAMES
            if (areas is None and doubt) or (areas == "mixed" and {state, country} & wanted):
                raise refuse(
                    number,
                    f"{shown(label)} could be the state {state} or the country {country}. "
                    "Set the file's 'areas' to states or countries",
                )
            return state if areas == "states" else country
        if country or (state and not (areas == "countries" and label.isdigit())):
            return country or state or ""
        if own_label(label) not in wanted and len(unknown) < _MOST_CHECKED:
            unknown.append(label)
            if (near := misspelling_of(label)) in wanted and near not in present:
                raise refuse(
                    number,
                    f"{shown(label)} is not a known state or country. If it is {near}, correct it or "
                    "add it to the file's 'unit_names'",
                )
        return own_label(label)

    present = {code for label in distinct for code in readings(label)}
    result = [code_of(number, label) for number, label in enumerate(distinct.tolist())]
    if unknown and wanted - set(result):
        log.warning(
            "%s: not a known state or country, so not used: %s. 'unit_names' can give their codes.",
            where,
            listed(map(shown, unknown), 8),
        )
    code = dict(zip(distinct.tolist(), result, strict=True))
    if alike := [group for group in look_alikes(code) if len({code[label] for label in group}) > 1]:
        log.warning(
            "%s: names that differ only in punctuation or accents are read as different units: %s. If they "
            "are one, say so in the file's 'unit_names', such as {%r: %r}.",
            where,
            listed((" beside ".join(map(shown, group)) for group in alike), 4),
            alike[0][-1],
            alike[0][0],
        )
    return pd.Series(categories(result, codes), index=labels.index)


def _numbered(
    labels: list[str], wanted: set[str], where: str, declared: bool, headed: str | None
) -> dict[str, str]:
    """The countries of a column of ISO's numeric codes. `declared` says that it is no other list."""
    numbers = area_numbers(labels)
    iso = numbered_countries() if numbers else {}
    known = {key(label): iso[number] for label, number in numbers.items() if number in iso}
    if not known or wanted & set(numbers):
        return {}
    if declared:
        return known if 2 * len(known) > len(numbers) else {}
    if len(known) < len(numbers) or (not headed and all(readings(label)[0] for label in numbers)):
        return {}
    if all(110 < number < 200 for number in numbers.values()):
        label = next(iter(numbers))
        raise DataError(
            f"{where}: {label} could be ISO's code for {known[key(label)]}, or the IMF's for another "
            "country. Set the file's 'areas' to countries for ISO's, or give the codes in its 'unit_names'."
        )
    return known


def _euro_areas(labels: list[str], renamed: dict[str, str], wanted: set[str], where: str) -> dict[str, str]:
    """A file's only euro area is EA. Several keep their own codes, and a study must say which it means."""
    codes = {key(label): euro_area_code(label) for label in labels if readings(label)[1] == "EA"}
    if len(set(codes.values())) < 2:
        return {}
    given = {name: renamed.get(name) or renamed.get(key(code)) for name, code in codes.items()}
    chosen = "EA" in given.values()
    free = sorted({codes[name] for name in codes if not given[name]})
    if "EA" in wanted and not chosen and free and free != ["EA"]:
        raise DataError(
            f"{where} has several euro areas: {listed(sorted(set(codes.values())))}. Say which is meant "
            f"in the file's 'unit_names', such as {{{free[-1]}: EA}}."
        )
    return {
        name: given[name] or ("OTHER EA" if chosen and code == "EA" else code) for name, code in codes.items()
    }


def setting_unit(label: str, where: str) -> str:
    try:
        return unit_code(label)
    except ValueError as error:
        raise DataError(f"{where}: {error}.") from None


def _is_state(label: str) -> bool:
    state, country = readings(label)
    return bool(state and not country)


def _kind_of(labels: list[str]) -> str | None:
    """What the file's clear labels are. A table of states may have a row for the nation."""
    found = [(label, *readings(label)) for label in labels]
    states = [label for label, state, country in found if state and not country]
    in_full = [label for label in states if key(label).startswith("us_")]
    countries = any(country not in (None, "US") and not state for _, state, country in found)
    if len(states) > len(in_full):
        return "mixed" if countries else "states"
    return "countries" if countries or in_full else None
