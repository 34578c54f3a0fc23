"""Mixtures of the user's files with other data: a warning, and for example data a choice of one."""

import difflib
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fiscalflow.config.series_names import is_code, joined, with_pieces
from fiscalflow.config.study import Needs, StudySettings
from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError, FiscalflowError
from fiscalflow.series import TidySeries
from fiscalflow.sources import tidy
from fiscalflow.sources.user_files.grid import key
from fiscalflow.words import a_few, in_quotes


def flag_mixture(
    series: TidySeries, files: Sequence[UserFile], archive: Path, settings: StudySettings
) -> TidySeries:
    """A series that the files lack under its name is taken from the providers, perhaps in another form."""
    if (meant := settings.meant_from_providers()) is None:
        return series
    # A provider's own code can mean nothing else.
    aside: Needs = dict.fromkeys(
        [*meant, *settings.optional_series(), *filter(is_code, settings.needs())], ("",)
    )
    unremarked = with_pieces(aside, series.splices)
    theirs = [origin for origin in series.origins if origin.users_name]
    others = [o for o in series.origins if o not in theirs and o.variable not in unremarked]
    if not others or not (theirs or settings.files):
        return series
    supplied = {origin.file for origin in theirs}
    read = [*settings.files, *(file for file in files if file.path.as_posix() in supplied)]
    read += [UserFile(path=archive / name) for name in sorted(supplied - {f.path.as_posix() for f in read})]
    taken = {origin.variable.casefold() for origin in theirs}
    unused: dict[str, None] = {}
    for file in read:
        with suppress(FiscalflowError, OSError):  # a frozen archive stands in for files that are gone
            named = taken | {c.name.casefold() for v, c in file.variables.items() if v.casefold() in taken}
            unused |= {label: None for label in tidy.variables_in(file) if label.casefold() not in named}
    areas = joined(*({origin.variable: tuple(origin.areas)} for origin in others))
    titles = {origin.variable: origin.title for origin in others}
    parts = []
    for name, units in areas.items():
        near = in_quotes(_near_misses(name, list(unused))[:3], last="or")
        parts.append(
            f"'{name}' for {a_few(sorted(units))} is not in them, and is the providers' \"{titles[name]}\"."
            + (f" Did you mean your {near}?" if near else "")
        )
    warning = (
        f"Your files are mixed with other sources, whose units and prices may differ. {' '.join(parts)} Give "
        "your column's name as the variable's 'series'. If the mixture is meant, set from_providers: "
        f"[{', '.join([*meant, *areas])}]"
    )
    return replace(
        series, origins=[replace(o, warning=warning) if o in others else o for o in series.origins]
    )


def _near_misses(name: str, labels: Sequence[str]) -> list[str]:
    """The labels that hold the name, are a word of it, or are spelt almost like it."""

    def plain(text: str) -> str:
        return re.sub(r"[\W_]+", "", text.casefold())

    def near(one: str, other: str) -> bool:
        shorter, longer = sorted((one, other), key=len)
        return (len(shorter) > 2 and shorter in longer) or difflib.SequenceMatcher(
            None, one, other
        ).ratio() >= 0.65

    return [label for label in labels if near(plain(name), plain(label))]


def copy_or_example(ranks: Sequence[Sequence[UserFile]], needs: Needs) -> list[Sequence[UserFile]]:
    """The first rank's files among those that hold most of the study's series.

    So the data are never a mixture, and a file kept for another study does not come in through one column
    that happens to share a name. A copy need not say whose data it holds, if the study has one unit.
    """
    units = {unit for wanted in needs.values() for unit in wanted}
    only = units.pop() if len(units) == 1 else None
    for rank in ranks:
        if copies := [file for file in rank if _holds_most(file, needs)]:
            return [[file.model_copy(update={"default_unit": file.default_unit or only}) for file in copies]]
    return []


def _holds_most(file: UserFile, series: Collection[str]) -> bool:
    try:
        names = set(map(key, file.variables or tidy.variables_in(file)))
    except DataError:  # a file that cannot be opened may be the copy: let its reading say what is wrong
        return True
    return 2 * sum(key(name) in names for name in series) > len(series)
