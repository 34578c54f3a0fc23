"""A drawing as a one-page PDF with embedded TrueType fonts."""

import math
import re
import zlib
from functools import cache

from matplotlib.transforms import Bbox

from fiscalflow.exhibits import fonts
from fiscalflow.exhibits.render.vector.drawing import (
    CLOSE,
    CURVE,
    LINE,
    MOVE,
    POINTS,
    Colour,
    Drawing,
    Shape,
    Words,
)

_OPERATORS = {MOVE: "m", LINE: "l", CURVE: "c", CLOSE: "h"}
_CAPS, _JOINS = ("butt", "round", "projecting"), ("miter", "round", "bevel")


def pdf_of(drawing: Drawing, page: Bbox, title: str) -> bytes:
    """`page` is the part of the drawing to show, in inches."""
    left, bottom, width, height = (POINTS * value for value in page.bounds)
    opacities: dict[str, int] = {}
    content = [f"1 0 0 1 {-left:.3f} {-bottom:.3f} cm"]
    for item in drawing:
        fill, stroke = (
            (item.colour, None) if isinstance(item, Words) else (item.fill, item.pen and item.pen.colour)
        )
        state = f"/ca {fill[3] if fill else 1:.3f} /CA {stroke[3] if stroke else 1:.3f}"
        marks = _words(item) if isinstance(item, Words) else _shape(item)
        content.append(f"q /G{opacities.setdefault(state, len(opacities))} gs {marks} Q")

    weights = sorted({item.bold for item in drawing if isinstance(item, Words)})
    first_font = {bold: 6 + 4 * number for number, bold in enumerate(weights)}
    states = "".join(f"/G{number} <<{state}>>" for state, number in opacities.items())
    faces = "".join(f"/F{bold:d} {number} 0 R" for bold, number in first_font.items())
    objects = [
        b"<</Type /Catalog /Pages 2 0 R>>",
        b"<</Type /Pages /Kids [3 0 R] /Count 1>>",
        f"<</Type /Page /Parent 2 0 R /MediaBox [0 0 {width:.3f} {height:.3f}] /Contents 4 0 R "
        f"/Resources <</ExtGState <<{states}>> /Font <<{faces}>>>>>>".encode(),
        _stream("\n".join(content).encode()),
        f"<</Title {_string(title)} /Creator (fiscalflow)>>".encode(),
        *(part for bold, number in first_font.items() for part in _font(bold, number)),
    ]
    file, index = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), ["0000000000 65535 f \n"]
    for number, body in enumerate(objects, start=1):
        index.append(f"{len(file):010d} 00000 n \n")
        file += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    trailer = f"trailer\n<</Size {len(index)} /Root 1 0 R /Info 5 0 R>>\nstartxref\n{len(file)}\n%%EOF\n"
    return bytes(file) + f"xref\n0 {len(index)}\n{''.join(index)}{trailer}".encode()


def _string(text: str) -> str:
    if text.isascii() and text.isprintable():
        return "(" + re.sub(r"[()\\]", r"\\\g<0>", text) + ")"
    return f"<FEFF{text.encode('utf-16-be', 'replace').hex()}>"


@cache
def _rgb(colour: Colour) -> str:
    return " ".join(f"{channel:.4f}" for channel in colour[:3])


def _shape(shape: Shape) -> str:
    parts = []
    if shape.clip:
        parts.append("{:.2f} {:.2f} {:.2f} {:.2f} re W n".format(*shape.clip))
    if shape.fill:
        parts.append(f"{_rgb(shape.fill)} rg")
    if pen := shape.pen:
        dashes = " ".join(f"{dash:.2f}" for dash in pen.dashes)
        ends = f"{_CAPS.index(pen.cap)} J {_JOINS.index(pen.join)} j"
        parts.append(f"{_rgb(pen.colour)} RG {pen.width:.2f} w [{dashes}] 0 d {ends}")
    parts += [f"{points} {_OPERATORS[code]}" for code, points in shape.steps]
    return " ".join([*parts, "B" if shape.fill and pen else "S" if pen else "f"])


def _words(words: Words) -> str:
    (x, y), turn = words.point(0), math.radians(words.angle)
    cos, sin = math.cos(turn), math.sin(turn)
    return (
        f"{_rgb(words.colour)} rg BT /F{words.bold:d} {words.size:.2f} Tf "
        f"{cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {x:.2f} {y:.2f} Tm "
        f"<{words.text.translate(_glyph_codes(words.bold))}> Tj ET"
    )


@cache
def _glyph_codes(bold: bool) -> dict[int, str]:
    return {character: f"{glyph:04X}" for character, glyph in fonts.slim_glyphs(bold).items()}


def _stream(data: bytes, more: str = "") -> bytes:
    packed = zlib.compress(data)
    return (
        f"<</Length {len(packed)} /Filter /FlateDecode{more}>>\nstream\n".encode() + packed + b"\nendstream"
    )


@cache
def _font(bold: bool, first: int) -> list[bytes]:
    """Four objects, numbered from `first`: the font, its widths, its file, and what its glyphs mean."""
    name, file = f"/FiscalflowSans{'-Bold' if bold else ''}", fonts.slim_font(bold).read_bytes()
    glyphs = sorted({glyph: character for character, glyph in fonts.slim_glyphs(bold).items()}.items())
    widths = " ".join(f"{glyph} [{POINTS * fonts.width(chr(c), 1000, bold):.0f}]" for glyph, c in glyphs)
    pairs = [f"<{glyph:04X}> <{character:04X}>" for glyph, character in glyphs]
    blocks = (pairs[start : start + 100] for start in range(0, len(pairs), 100))
    meanings = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Adobe-Identity-UCS def",
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def /CMapType 2 def",
        "1 begincodespacerange <0000> <FFFF> endcodespacerange",
        *(f"{len(block)} beginbfchar {' '.join(block)} endbfchar" for block in blocks),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return [
        f"<</Type /Font /Subtype /Type0 /BaseFont {name} /Encoding /Identity-H "
        f"/DescendantFonts [{first + 1} 0 R] /ToUnicode {first + 3} 0 R>>".encode(),
        f"<</Type /Font /Subtype /CIDFontType2 /BaseFont {name} /CIDToGIDMap /Identity /W [{widths}] "
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (Identity) /Supplement 0>> "
        f"/FontDescriptor <</Type /FontDescriptor /FontName {name} /FontFile2 {first + 2} 0 R /Flags 32 "
        "/FontBBox [-1069 -463 1976 1233] /ItalicAngle 0 /Ascent 929 /Descent -236 "
        "/CapHeight 729 /StemV 80>>>>".encode(),
        _stream(file, f" /Length1 {len(file)}"),
        _stream("\n".join(meanings).encode()),
    ]
