"""What a series' name stands for: a catalogue entry, a splice of others, or a provider's own code."""

import difflib
import re
from collections.abc import Container, Iterable, Sequence
from typing import Any

from fiscalflow.config.catalogue import Catalogue, Frequency, Variable
from fiscalflow.config.providers import PROVIDERS
from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError
from fiscalflow.geography import STATES_AND_DC
from fiscalflow.words import listed

Needs = dict[str, tuple[str, ...]]
"""Catalogue variable -> the states or countries it is read for."""


def joined(*several: Needs) -> Needs:
    needs: Needs = {}
    for name, units in (entry for one in several for entry in one.items()):
        needs[name] = tuple(dict.fromkeys([*needs.get(name, ()), *units]))
    return needs


def _pieces_of(needs: Needs, catalogue: Catalogue) -> Needs:
    """What the spliced variables among `needs` are joined from."""
    spliced = [name for name, units in needs.items() if units and name in catalogue]
    return joined(*(dict.fromkeys(catalogue[name].splice, needs[name]) for name in spliced))


def with_pieces(needs: Needs, catalogue: Catalogue) -> Needs:
    return still_needed(needs, catalogue, ())


def still_needed(needs: Needs, catalogue: Catalogue, supplied: Container[tuple[str, str]]) -> Needs:
    """Without the series and units that are supplied, and with the pieces of the rest."""
    rest = {
        name: tuple(unit for unit in units if (name, unit) not in supplied) for name, units in needs.items()
    }
    pieces = _pieces_of(rest, catalogue)
    return joined(rest, still_needed(pieces, catalogue, supplied)) if pieces else rest


def is_code(name: str) -> bool:
    """Such as fred:UNRATE."""
    return bool(re.fullmatch(r"\w+:\S+", name)) and name.partition(":")[0] in PROVIDERS


def with_codes(catalogue: Catalogue, needs: Needs, frequency: Frequency | None = None) -> Catalogue:
    """The catalogue, with an entry for each provider's code among `needs`."""
    named = {name: units for name, units in with_pieces(needs, catalogue).items() if is_code(name)}
    return {name: _entry(name, units, frequency) for name, units in named.items()} | catalogue


def _entry(name: str, units: Sequence[str], frequency: Frequency | None) -> Variable:
    key, _, code = name.partition(":")
    provider = PROVIDERS[key]
    is_pattern = "{state}" in code or "{fips}" in code
    served = STATES_AND_DC if is_pattern else provider.areas
    # An area becomes part of an address, which a region of the user's own naming must not.
    areas = [
        unit for unit in units if (unit in served if served else re.fullmatch(r"[A-Z]{2}(-[A-Z]{2})?", unit))
    ]
    if provider.one_area and not is_pattern and len(areas) > 1:
        raise ConfigError(
            f"'{name}' is one state's or country's series, not that of {len(areas)}. Say whose it is, "
            f"as in {name}@US, and every unit gets that series. For each state's own, write a pattern, such "
            "as fred:{state}UR."
        )
    apart = [area for area in areas if area == "EA"]  # its code changes, so it has a file of its own
    sources: list[dict[str, Any]] = [
        {
            "provider": key,
            "code": code,
            "areas": group,
            "frequency": one,
            "as_published": True,
            "incomplete": True,
        }
        for group in ([area for area in areas if area not in apart], apart)
        for one in dict.fromkeys([frequency or provider.frequency, "Q", "Y", "M"])
        if group
    ]
    entry = validate(Variable, {"title": name, "sources": sources}, f"the series '{name}'")
    # Few providers keep a file for each frequency.
    firsts = {source.files[0]: source for source in reversed(entry.sources)}
    return entry.model_copy(update={"sources": tuple(s for s in entry.sources if firsts[s.files[0]] is s)})


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence with the names that a misspelt one may mean, or nothing."""
    known, plain = list(known), name.casefold()
    prefix, colon, code = plain.partition(":")
    if colon:
        near = [f"{key}:{name[-len(code) :]}" for key in difflib.get_close_matches(prefix, PROVIDERS, 2, 0.5)]
    else:
        near = difflib.get_close_matches(plain, known, 3, 0.7) + [one for one in known if plain in one]
    return f" Did you mean {listed(list(dict.fromkeys(near))[:4], last='or')}?" if near else ""
