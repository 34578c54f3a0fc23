"""How settings write a period."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

PERIOD_FORMS = {"Y": r"\d{4}", "Q": r"\d{4}Q[1-4]", "M": r"\d{4}-(?:0[1-9]|1[0-2])"}
PERIOD_PATTERN = f"(?:{'|'.join(PERIOD_FORMS.values())})"


def _written_as(pattern: str, remedy: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(remedy)
        return text

    return AfterValidator(check)


def _as_text(given: object) -> object:
    """A period of pandas', which is not imported for this."""
    return str(given) if hasattr(given, "freqstr") else given


Period = Annotated[
    str, BeforeValidator(_as_text), _written_as(PERIOD_PATTERN, "write a period as 1999, 1999Q1 or 1999-01")
]
Quarter = Annotated[str, _written_as(PERIOD_FORMS["Q"], "write a quarter as 1999Q1")]
