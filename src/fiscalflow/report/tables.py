"""The table writer: CSV and booktabs LaTeX."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fiscalflow.atomic import replacing, write_text
from fiscalflow.report.exhibits import Table

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)


def display_cells(table: Table) -> list[list[str]]:
    """The header and rows as text."""
    frame = table.frame if table.display is None else table.display

    def text(cell: object) -> str:
        if pd.isna(cell):
            return ""
        return f"{cell:z.{table.decimals}f}" if isinstance(cell, float) else str(cell)

    return [list(map(str, frame.columns)), *([text(c) for c in row] for row in frame.itertuples(index=False))]


def write_table(stem: Path, table: Table, heading: str, notes: Sequence[str], simulated: bool) -> None:
    frame = table.frame.assign(data="simulated") if simulated else table.frame
    with replacing(stem.with_suffix(".csv")) as scratch:
        frame.to_csv(scratch, index=False, float_format="%.6g", lineterminator="\n")
    header, *rows = (" & ".join(c.translate(_LATEX) for c in row) + r" \\" for row in display_cells(table))
    lines = [
        r"\begin{table}",
        rf"\caption{{{heading.translate(_LATEX)}}}",
        rf"\begin{{tabular}}{{{'l' * len(display_cells(table)[0])}}}",
        *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"),
        rf"\par\footnotesize {' '.join(notes).translate(_LATEX)}",
        r"\end{table}",
    ]
    write_text(stem.with_suffix(".tex"), "\n".join(lines) + "\n")
