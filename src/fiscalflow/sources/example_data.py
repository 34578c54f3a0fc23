"""The choice between a study's example data and the user's own copy of them."""

from collections.abc import Collection, Sequence

from fiscalflow.config.study import Needs
from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources import tidy
from fiscalflow.sources.user_files.grid import key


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
