"""The figures' typeface, and text measured in it.

Matplotlib parses the whole of DejaVu Sans for each PDF, which takes as long as all the drawing. So figures
use a copy with the common scripts only. The full font still supplies any other character.
"""

import textwrap
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from fiscalflow.atomic import replacing

FULL = "DejaVu Sans"
SLIM = "fiscalflow Sans"
# Latin, Greek, punctuation, super- and subscripts, the euro, arrows and the commonest operators.
_CHARACTERS = (
    *range(0x20, 0x180),
    *range(0x391, 0x3CA),
    *range(0x2010, 0x2027),
    *range(0x2070, 0x208F),
    *map(ord, "\N{MINUS SIGN}€←→≈≠≤≥∞√"),
)
_COMMON = frozenset(map(chr, _CHARACTERS))


def families() -> list[str]:
    """What `font.family` should be."""
    try:
        for bold in (False, True):
            font_manager.fontManager.addfont(slim_font(bold))
    except OSError:
        return [FULL]
    return [SLIM, FULL]


def slim_font(bold: bool) -> Path:
    """The copy is made once, in Matplotlib's cache folder."""
    path = Path(mpl.get_cachedir(), f"fiscalflow-1-{mpl.__version__}-{_full_font(bold).name}")
    if not path.exists():
        _write_slim_copy(_full_font(bold), path)
    return path


@cache
def slim_glyphs(bold: bool) -> Mapping[int, int]:
    """Code point -> the number of its glyph in the copy."""
    return FT2Font(str(slim_font(bold))).get_charmap()


def is_common(text: str) -> bool:
    return all(character in _COMMON and _has(character) for character in set(text))


def _has(character: str) -> bool:
    return bool(_measuring_font(False).get_char_index(ord(character)))


def covering(text: str) -> tuple[list[str], str]:
    """Installed families that have the characters which ours lacks, and the characters that none has."""
    lacking, found = {c for c in text if c.isprintable() and not _has(c)}, []
    # Matplotlib's own list would miss a font installed since it was made.
    for path in sorted(font_manager.findSystemFonts()) if lacking else ():
        try:
            font = FT2Font(path)
            has = {c for c in lacking if font.get_char_index(ord(c))}
            if has and font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
                font_manager.fontManager.addfont(path)
                found.append(font.family_name)
                lacking -= has
        except (OSError, RuntimeError, NotImplementedError):
            continue
        if not lacking:
            break
    return found, "".join(sorted(lacking, key=text.index))


def _full_font(bold: bool) -> Path:
    return Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


def _write_slim_copy(source: Path, target: Path) -> None:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    options = subset.Options(hinting=False, notdef_outline=True, name_IDs=["*"])
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=_CHARACTERS)
    with TTFont(source, recalcTimestamp=False) as font:
        subsetter.subset(font)
        for record in font["name"].names:
            if record.nameID in (1, 3, 4, 6, 16):  # the licence asks that a changed font be renamed
                record.string = str(record).replace("DejaVu", "fiscalflow")
        with replacing(target) as scratch:
            font.save(scratch)


@cache
def _measuring_font(bold: bool) -> FT2Font:
    font = FT2Font(str(_full_font(bold)))
    font.set_size(100, 72)
    return font


@cache
def _advance(character: str, bold: bool) -> float:
    font = _measuring_font(bold)
    index = font.get_char_index(ord(character))
    return font.load_glyph(index).linearHoriAdvance / 65536 / 100 if index else 1.2


def width(text: str, size: float, bold: bool = False) -> float:
    """The width in inches of one line, at a size in points."""
    return sum(_advance(character, bold) for character in text) * size / 72


def wrap(text: str, inches: float, size: float, bold: bool = False) -> list[str]:
    """Lines that fit the width. Only a word too long for a line is split."""
    lines: list[str] = []
    space, used = width(" ", size, bold), inches
    longest_word = max(1, int(inches * 72 / size))
    for word in text.split():
        fits = width(word, size, bold) <= inches
        for piece in [word] if fits else textwrap.wrap(word, longest_word):
            needed = width(piece, size, bold)
            if used + space + needed <= inches:
                lines[-1] += f" {piece}"
                used += space + needed
            else:
                lines.append(piece)
                used = needed
    return lines
