"""Rows of headings between the rows of values, as further labels of those rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fiscalflow.sources.user_files.grid import Grid


def heading_rows(body: Grid, labels: Sequence[int], values: Sequence[int]) -> pd.Series:
    """The words of each row that has nothing under the periods. Other rows have none."""
    bare = ~body.having(values)
    rows = body.rows(bare)
    words = pd.Series("", body.numbers, dtype="str")
    words[bare] = [" ".join(filter(None, texts)) for texts in zip(*(rows[c] for c in labels), strict=True)]
    return words


def sections(words: pd.Series, filled: np.ndarray) -> pd.Series:
    """For each `filled` row, the headings that it is under."""
    found: list[str] = []
    path: list[str] = []
    run: list[str] = []
    for is_filled, heading in zip(filled, words, strict=True):
        if heading:
            run.append(heading)
        elif is_filled:
            # Fewer headings in a row than before replace the innermost ones.
            path, run = path[: max(len(path) - len(run), 0)] + run, []
            found.append(" / ".join(path))
    return pd.Series(found, words.index[filled], dtype="str")


def named_sections(words: pd.Series) -> dict[str, pd.Series]:
    """Headings such as `Scenario: Baseline` give a column each, which holds for the rows below."""
    parts = words.str.extract(r"^([^:]+): +(.+)")
    return {name: parts[1].where(parts[0] == name).ffill().fillna("") for name in parts[0].dropna().unique()}
