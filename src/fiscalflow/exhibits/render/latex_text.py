"""Any text as ASCII LaTeX that needs no package and no font encoding."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_MATH = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)) | {
    "±": "pm",
    "\N{MULTIPLICATION SIGN}": "times",
    "·": "cdot",
    "≤": "leq",
    "≥": "geq",
    "≠": "neq",
    "≈": "approx",
    "∞": "infty",
    "√": "surd",
    "∑": "Sigma",
    "∈": "in",
    "→": "rightarrow",
    "←": "leftarrow",
    "†": "dagger",
    "‡": "ddagger",
    "•": "bullet",
}
_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "|": "textbar",
    "`": "textasciigrave",
    "€": "texteuro",
    "£": "pounds",
    "¥": "textyen",
    "§": "S",
    "°": "textdegree",
    "…": "ldots",
    "ß": "ss",
    "æ": "ae",
    "Æ": "AE",
    "œ": "oe",
    "Œ": "OE",
    "ø": "o",
    "Ø": "O",
    "ł": "l",
    "Ł": "L",
    "\N{LATIN SMALL LETTER DOTLESS I}": "i",
}
_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"$\\{name}$" for character, name in _MATH.items()},
    **{character: f"\\{name}{{}}" for character, name in _COMMANDS.items()},
    **{character: f"${character}$" for character in "<>"},
    '"': "''",
    "\N{MINUS SIGN}": "$-$",
    "\N{HYPHEN}": "-",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{FRACTION SLASH}": "/",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{PRIME}": "$'$",
    "“": "{``}",
    "”": "''",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


_UNICODE = r"\fiscalflowchar"
_UNICODE_DEFINITION = (
    rf"\DeclareRobustCommand{{{_UNICODE}}}[1]{{\ifdefined\Umathchar"
    r'\iffontchar\font"#1 \char"#1 \else[U+#1]\fi\else[U+#1]\fi\allowbreak}%'
)


def with_definitions(latex: str) -> str:
    """A file's text, preceded by the command for other scripts if it uses that."""
    return f"{_UNICODE_DEFINITION}\n{latex}" if _UNICODE in latex else latex


def beyond_pdflatex(texts: Iterable[str]) -> list[str]:
    """What to tell a user whose text pdfLaTeX cannot print, if any."""
    characters = dict.fromkeys(unicodedata.normalize("NFC", "".join(texts)))
    lacking = "".join(character for character in characters if _UNICODE in _character(character))
    message = (
        f"pdfLaTeX cannot print the characters {lacking[:20]} and shows their code points, like [U+4E2D]. "
        "Compile with LuaLaTeX or XeLaTeX and a main font that has them."
    )
    return [message] if lacking else []


def escape(text: str) -> str:
    """A character that the document's font lacks is printed as its code point, such as `[U+4E2D]`."""
    words = " ".join(unicodedata.normalize("NFC", text).split())
    escaped = "".join(map(_character, re.sub(r"-(?=-)", "-\u200c", words)))
    # After the \\ that ends a row, these would be read as its options.
    return f"{{}}{escaped}" if escaped.startswith(("[", "*")) else escaped


@cache
def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if unicodedata.category(character) in ("Cc", "Cf"):
        return "{}"
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFKD", character)
    if parts == character or _UNICODE in _character(parts[0]):
        return f"{_UNICODE}{{{ord(character):04X}}}"
    if parts[0].isascii() and parts[0].isalpha() and len(parts) == 2 and parts[1] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    plain = "".join(_character(part) for part in parts if not unicodedata.combining(part))
    position = {"<super>": "textsuperscript", "<sub>": "textsubscript"}.get(
        unicodedata.decomposition(character).partition(" ")[0]
    )
    return f"\\{position}{{{plain}}}" if position else plain
