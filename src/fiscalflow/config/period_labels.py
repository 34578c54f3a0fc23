"""How settings write a period."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

PERIOD_PATTERN = r"\d{4}(?:Q[1-4]|-(?:0[1-9]|1[0-2]))?"


def _period(text: str) -> str:
    if not re.fullmatch(PERIOD_PATTERN, text):
        raise ValueError("write a period as 1999, 1999Q1 or 1999-01")
    return text


def _as_text(given: object) -> object:
    """A period of pandas', which is not imported for this."""
    return str(given) if hasattr(given, "freqstr") else given


Period = Annotated[str, BeforeValidator(_as_text), AfterValidator(_period)]
