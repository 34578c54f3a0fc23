"""API keys come from the environment, and are taken out of any text that might be shown or saved."""

import os
from urllib.parse import quote, quote_plus

FRED_KEY, BEA_KEY = "FRED_API_KEY", "BEA_API_KEY"


def api_key(variable: str) -> str:
    return os.environ.get(variable, "").strip()


def key_remedy(variable: str) -> str:
    return f"Correct {variable}, or unset it to use the files that need no key"


def scrub(text: str) -> str:
    for key in filter(None, map(api_key, (FRED_KEY, BEA_KEY))):
        # BEA echoes a key in capitals.
        for form in (key, key.upper(), key.lower(), quote(key, safe=""), quote_plus(key)):
            text = text.replace(form, "[key]")
    return text
