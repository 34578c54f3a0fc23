"""Booktabs tables that fit the page. A wide or long one is cut into parts, each with the header."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fiscalflow.exhibits.render.alignment import (
    is_numeric,
    longest_tail,
    needs_room,
    split_number,
    true_minus,
)
from fiscalflow.exhibits.render.latex_text import escape, with_definitions

# In characters and lines of small type, for the `article` class's page. A part that is still wider than
# the line is scaled down.
_WIDEST_PART, _WIDEST_TEXT, _NOTE_WIDTH, _PAGE_LINES = 120, 40, 75, 42
_GAP = 2
_LINE, _NEVER_CUT = 85, 8  # characters that fit unscaled, and columns that always stay together
_WITH_BAND = re.compile(r"(\S*\d\S*) ([(\[][^()\[\]]+(?:,| to) [^()\[\]]+[)\]]\**)")

Lines = list[str]
"""One cell, in LaTeX, line by line."""


@dataclass(frozen=True)
class _Column:
    alignment: str
    width: int
    header: Lines
    cells: list[Lines]


def latex_table(cells: Sequence[Sequence[str]], caption: str, label: str, notes: Sequence[str]) -> str:
    """`cells` holds the header and the rows."""
    columns = [_column(header, body) for header, *body in zip(*cells, strict=True)] or [_column("", [])]
    if _width(columns) > _LINE:
        widest = _WIDEST_TEXT if len(columns) > _NEVER_CUT or _width(columns) <= _WIDEST_PART else 24
        columns = [
            _stacked(header, body) or _column(header, body, widest)
            for header, *body in zip(*cells, strict=True)
        ]
    heading_lines = max(len(column.header) for column in columns) + len(caption) // 60
    note_lines = sum(math.ceil(len(note) / _NOTE_WIDTH) for note in notes)
    notes_float = note_lines <= _PAGE_LINES // 2
    room = max(5, _PAGE_LINES - heading_lines - note_lines * notes_float)
    parts = [_tabular(block, rows) for block in _blocks(columns) for rows in _pages(block, room)]
    printed, label = _notes(notes), _label(label)
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for number, tabular in enumerate(parts, start=1):
        lines += [r"\begin{table}[htbp]", r"\centering\small\setlength{\tabcolsep}{4pt}"]
        if number == 1:
            lines.append(rf"\caption{{{escape(caption)}}}\label{{{label}}}")
        else:
            lines.append(rf"\addtocounter{{table}}{{-1}}\caption[]{{{escape(caption)} (continued)}}")
        lines += [
            r"\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *tabular,
        ]
        if number == len(parts) and notes and notes_float:
            lines += [r"\par\smallskip", *printed]
        lines.append(r"\end{table}")
        if number % 10 == 0:
            lines.append(r"\clearpage")  # LaTeX holds only so many floats at once
    return with_definitions("\n".join(lines + ([] if notes_float else [r"\clearpage", *printed])) + "\n")


def latex_figure(name: str, inches: float, caption: str, label: str, notes: Sequence[str]) -> str:
    """A float around `name`.pdf, which it finds beside itself from whichever folder it is input.

    The figure keeps its width, `inches`, unless the line or the page is too small for it.
    """
    note_lines = sum(math.ceil(len(note) / _NOTE_WIDTH) for note in notes)
    notes_float = note_lines <= _PAGE_LINES // 2
    share = 0.93 - (len(caption) // 60 + 0.75 * note_lines * notes_float) / _PAGE_LINES
    width = f"{inches:.3f}in"
    lines = [
        r"% Needs \usepackage{graphicx}",
        r"\begin{figure}[htbp]",
        r"\centering",
        r"\edef\here{\ifdefined\CurrentFilePath\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi\fi}%",
        rf"\includegraphics[width=\ifdim\linewidth<{width} \linewidth\else {width}\fi,"
        rf"height={share:.2f}\textheight,keepaspectratio]{{\here {name}.pdf}}",
        rf"\caption{{{escape(caption)}}}\label{{{_label(label)}}}",
        *([r"\par\smallskip", *_notes(notes)] if notes and notes_float else []),
        r"\end{figure}",
        *([] if notes_float else [r"\clearpage", *_notes(notes)]),
    ]
    return with_definitions("\n".join(lines) + "\n")


def _notes(notes: Sequence[str]) -> list[str]:
    return [r"{\footnotesize\raggedright", *(rf"\noindent {escape(note)}\par" for note in notes), "}"]


def _label(label: str) -> str:
    """Labels that differ only in another script stay different."""
    return re.sub(r"[^A-Za-z0-9_:]", lambda c: "-" if c[0].isascii() else f"{ord(c[0]):X}", label)


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width + _GAP for column in columns)


def _stacked(header: str, body: Sequence[str]) -> _Column | None:
    """A column of cells such as `0.84 [0.10, 1.20]`, with each band under its estimate."""
    found = [_WITH_BAND.fullmatch(cell) for cell in body]
    if not any(found) or any(len(cell) > 16 for cell, parts in zip(body, found, strict=True) if not parts):
        return None
    cells = [parts.groups() if parts else (cell,) for cell, parts in zip(body, found, strict=True)]
    width = max(len(line) for cell in cells for line in (*cell, *header.split()))
    lines = [[escape(true_minus(line)) for line in cell] for cell in cells]
    return _Column("c", width, _wrapped(header, width), lines)


def _column(header: str, body: Sequence[str], widest: int = _WIDEST_TEXT) -> _Column:
    if is_numeric(body):
        tail = longest_tail(body)
        width = max((len((split_number(cell) or [cell])[0]) + len(tail) for cell in body), default=0)
        alignment, cells = "r", [[_number(cell, tail)] for cell in body]
    else:
        width = min(widest, max(map(len, body)))
        alignment, cells = "l", [_wrapped(cell, width) for cell in body]
    width = min(_WIDEST_TEXT, max(width, 10 if len(header) > 10 else 1, *map(len, header.split())))
    return _Column(alignment, width, _wrapped(header, max(width, 12)), cells)


def _wrapped(text: str, width: int) -> Lines:
    return [escape(line) for line in textwrap.wrap(true_minus(text), width, break_on_hyphens=False)] or [""]


def _number(cell: str, tail: str) -> str:
    parts = split_number(cell)
    if not parts or not needs_room(parts[1], tail):
        return escape(true_minus(cell))
    own, room = (
        ("~" if text.startswith(" ") else "") + escape(true_minus(text)) for text in (parts[1], tail)
    )
    return escape(true_minus(parts[0])) + (rf"\rlap{{{own}}}" if own else "") + rf"\phantom{{{room}}}"


def _blocks(columns: list[_Column]) -> Iterator[list[_Column]]:
    """Groups of columns that fit side by side. Each repeats the leading text columns, which name the rows."""
    stub, rest = columns[:1], columns[1:]
    while rest and rest[0].alignment == "l" and _width([*stub, rest[0]]) <= _WIDEST_PART * 0.6:
        stub.append(rest.pop(0))
    parts = 1 if len(columns) <= _NEVER_CUT else math.ceil(_width(rest) / (_WIDEST_PART - _width(stub))) or 1
    size = math.ceil(len(rest) / parts) or 1
    for start in range(0, len(rest) or 1, size):
        yield stub + rest[start : start + size]


def _pages(columns: list[_Column], room: int) -> Iterator[range]:
    start = used = 0
    for row, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        height = max(map(len, cells))
        if used and used + height > room:
            yield range(start, row)
            start, used = row, 0
        used += height
    yield range(start, len(columns[0].cells))


def _tabular(columns: list[_Column], rows: range) -> list[str]:
    def line(cells: list[Lines], anchor: str) -> str:
        stacked = (
            rf"\begin{{tabular}}[{anchor}]{{@{{}}{column.alignment}@{{}}}}"
            + r"\\".join(cell)
            + r"\end{tabular}"
            if len(cell) > 1
            else cell[0]
            for column, cell in zip(columns, cells, strict=True)
        )
        return " & ".join(stacked) + r" \\"

    return [
        rf"\begin{{tabular}}{{{''.join(column.alignment for column in columns)}}}",
        r"\toprule",
        line([column.header for column in columns], "b"),
        r"\midrule",
        *(line([column.cells[row] for column in columns], "t") for row in rows),
        r"\bottomrule",
        r"\end{tabular}}",
    ]
