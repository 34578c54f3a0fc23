"""States and countries by ISO code, postal code, FIPS code or name. Light imports only."""

import difflib
import gettext
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

from fiscalflow.geography import COUNTRY_NAMES, STATES_AND_DC


def _plain(label: str) -> str:
    """Without case, accents, punctuation or BEA's footnote star."""
    if number := re.fullmatch(r"\s*(\d+)(?:[.,]0+|([.,]\d+)(?:e0)?)\s*", label):
        return number[1] + (number[2] or "")  # the FIPS code 1.0 is 1, not 10
    letters = unicodedata.normalize("NFKD", label.casefold().replace("&", "and"))
    return re.sub(r"[\W_]+", "", letters)


_STATE_CODES = {_plain(code): code for code in STATES_AND_DC}
_STATES = {
    _plain(label): code
    for code, state in STATES_AND_DC.items()
    for fips in (state.fips, state.fips.lstrip("0"))
    for label in (code[3:], state.name, fips, f"{fips}000")
} | {"washingtondc": "US-DC"}
_COMMON = (
    {_plain(label): code for code, name in COUNTRY_NAMES.items() for label in (code, name)}
    | dict.fromkeys(("uk", "greatbritain", "britain"), "GB")
    | dict.fromkeys(("usa", "0", "00", "00000"), "US")
    | dict.fromkeys(("eurozone", "emu", "euroraum", "zoneeuro", "zonaeuro", "areaeuro", "u2", "xm"), "EA")
    | {"el": "GR", "korea": "KR", "russia": "RU", "turkey": "TR", "thenetherlands": "NL"}
    | {"chinapeoplesrepublicof": "CN", "turkiyerepublicof": "TR", "hongkongsar": "HK", "netherlandsthe": "NL"}
    | {"congodemrepofthe": "CD", "congorepublicof": "CG", "taiwanprovinceofchina": "TW", "macaosar": "MO"}
    | dict.fromkeys(("tschechischerepublik", "republiquetcheque", "republicacheca", "repubblicaceca"), "CZ")
)
AREA_NUMBER = re.compile(r"^'?(\d{1,3})(?:[.,]0+)?$")
_EURO_AREA = r"(?:euroarea|euroraum|zoneeuro|zonaeuro|areaeuro)"
# The dash before the number of members becomes a letter in the wrong encoding.
_EURO_MEMBERS = re.compile(rf"(?:ea(?=\d\d$)|{_EURO_AREA}\D?)(1[1-9]|2\d)(?:(?:countries|l.?nder|pays)\w*)?")
_EURO_CHANGING = re.compile(rf"{_EURO_AREA}(?:ea11\w+|changingcomposition)")
_FORMER_GERMANY = re.compile(r"(?:germany|deutschland|allemagne)(?:until|bis|jusquen)1990[a-z]+")
_CODE_AND_NAME = re.compile(r"[\[(]?([a-zA-Z][a-zA-Z0-9]{1,3})[:\])] ?(\S.*)")
# Only these are known in other languages: the Spanish for Grenada, say, is also the name of a province.
_TRANSLATED = (
    "AT BE BG CH CY CZ DE DK EE ES FI FR GB GR HR HU IE IS IT JP LT LU LV MT NL NO PL PT RO SE SI SK TR US"
)


@cache
def _countries() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    names = {
        _plain(label): country.alpha_2
        for country in pycountry.countries
        for label in (getattr(country, field, None) for field in fields)
        if label
    }
    for language in ("de", "fr", "es", "it"):
        words = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        for country in pycountry.countries:
            if country.alpha_2 in _TRANSLATED:
                names.setdefault(_plain(words.gettext(country.name)), country.alpha_2)
    return names


@cache
def numbered_countries() -> dict[int, str]:
    """ISO's numeric codes. Other lists use the same numbers, so only a whole column can be read by them."""
    import pycountry

    return {int(country.numeric): country.alpha_2 for country in pycountry.countries}


def euro_area_code(label: str) -> str:
    """Which euro area a label for one means: EA19 and EA20 are different sums."""
    both = _CODE_AND_NAME.fullmatch(label)
    plain = _plain(both[1] if both else label)
    if members := _EURO_MEMBERS.fullmatch(plain):
        return f"EA{members[1]}"
    return plain.upper() if plain in ("u2", "xm", "emu") else "EA"


def readings(label: str) -> tuple[str | None, str | None]:
    """The label's ISO code as a state and as a country. `CA` and `Georgia` have both."""
    plain = _plain(label)
    if plain in _STATE_CODES and not label.isalpha():
        return _STATE_CODES[plain], None
    if both := _CODE_AND_NAME.fullmatch(label[:200]):
        # SDMX labels its codes, as in `DE: Germany`. But `DE: Bayern` is not Germany.
        country, named = readings(both[1])[1], readings(both[2].partition(" (")[0])[1]
        if country and country == named:
            return None, country
    if _EURO_MEMBERS.fullmatch(plain) or _EURO_CHANGING.fullmatch(plain):
        return None, "EA"
    if _FORMER_GERMANY.fullmatch(plain):
        return None, "DE"
    return _STATES.get(plain), _COMMON.get(plain) or _countries().get(plain)


def mostly_areas(labels: Sequence[str]) -> bool:
    return 3 * sum(any(readings(label)) for label in labels if not label.isdigit()) > 2 * len(labels)


def area_numbers(labels: Iterable[str]) -> dict[str, int]:
    """The labels that could number a state or a country, such as `'036` and `36.0`, with their numbers."""
    return {label: int(found[1]) for label in labels if (found := AREA_NUMBER.fullmatch(label))}


def numbers_agree(numbers: Sequence[int], names: Sequence[str]) -> bool:
    """Whether the numbers, read as FIPS codes if they all can be and else as ISO's, give these names."""
    codes = [_STATES.get(str(number)) for number in numbers]
    if not all(codes):
        codes = [numbered_countries().get(number) for number in numbers]
    named = zip(codes, map(readings, names), strict=True)
    return all(code and code in both for code, both in named if any(both))


def own_label(label: str) -> str:
    """The code of a region that is neither a state nor a country: its own name, in capitals."""
    return " ".join(unicodedata.normalize("NFC", label).upper().split())


def look_alikes(labels: Iterable[str]) -> list[list[str]]:
    """The groups of labels that differ only in punctuation, spaces or accents."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        groups.setdefault(_plain(label), []).append(label)
    return [group for group in groups.values() if len(group) > 1]


def unit_code(label: str) -> str:
    """The code of a unit that a setting names, where two letters are an ISO country code if they can be."""
    state, country = readings(label)
    if state and country and len(label.strip()) > 2:
        raise ValueError(f"'{label}' is both a state and a country: write {state} or {country}")
    return country or state or own_label(label)


def misspelling_of(label: str) -> str | None:
    names = {name: code for name, code in (_countries() | _STATES | _COMMON).items() if len(name) > 3}
    near = difflib.get_close_matches(_plain(label), names, n=1, cutoff=0.86)
    return names[near[0]] if near else None
