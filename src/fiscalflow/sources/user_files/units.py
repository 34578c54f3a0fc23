"""A column of states or countries, as ISO codes."""

import logging

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.geography import COUNTRY_NAMES
from fiscalflow.sources.user_files.areas import misspelling_of, own_label, readings, unit_code
from fiscalflow.sources.user_files.grid import key, shown

_MOST_CHECKED = 200  # unknown labels; a file of thousands of regions is not one of misspelt states


def read_units(
    labels: pd.Series, file: UserFile, where: str, wanted: set[str], others: list[str], headed: str | None
) -> pd.Series:
    """Each row's code.

    Whether `CA` is a state is told by what the column's name says it holds (`headed`), and by the labels in
    the whole file (`others`).
    """
    renamed = {key(name): setting_unit(code, where) for name, code in file.unit_names.items()}
    codes, distinct = pd.factorize(labels)
    found = _kind_of([label for label in others if key(label) not in renamed])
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
        logging.getLogger("fiscalflow").warning(
            "%s: not a known state or country, so not used: %s. 'unit_names' can give their codes.",
            where,
            ", ".join(map(shown, unknown[:8])),
        )
    return pd.Series(pd.array(result, dtype="str").take(codes), index=labels.index)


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
