"""Markdown from descriptions in the code."""

import re
from collections.abc import Iterable, Sequence


def prose(text: str) -> str:
    """A description as a sentence on one line. Outside code, nothing in it is taken for markup."""
    parts = re.split(r"(`[^`]*`|\{(?:[^{}]|\{[^{}]*\})*\})", " ".join(text.split()))
    for at, part in enumerate(parts):
        if part.startswith("{"):
            parts[at] = f"`{part}`"
        elif not part.startswith("`"):
            part = re.sub(r"([*<\[])", r"\\\1", part.replace(" -> ", " → ")).replace("\\<", "&lt;")
            parts[at] = re.sub(r"(?<!\w)'([\w.]+)'(?!\w)", r"`\1`", part)
    joined = "".join(parts)
    return joined if not joined or joined.endswith((".", "?", ":")) else f"{joined}."


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "/") for cell in line) + " |" for line in lines)


def page(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks)) + "\n"
