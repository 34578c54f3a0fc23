"""Settings that version 0.1.0 had under other names, which keep working."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import model_validator

from fiscalflow.config.study import StudySettings
from fiscalflow.config.validation import merged
from fiscalflow.errors import ConfigError


@dataclass(frozen=True)
class Now:
    """What a released name stands for."""

    name: str
    convert: Callable[[Any, Any], Any] = lambda value, _: value
    """(the released value, what the setting was so far) -> today's value. Validation judges a bad one."""


def less_one(steps: Any, _: Any) -> Any:
    """From a count that includes the impact to the last horizon."""
    try:
        return float(steps) - 1
    except (TypeError, ValueError):
        return steps


def as_list(window: Any, before: Any) -> Any:
    """From one window or none to a list. One end alone moves that end of the window that was in force."""
    if isinstance(window, Mapping) and isinstance(before, list) and before and isinstance(before[0], Mapping):
        return [merged(before[0], window)]
    return [] if window is None else [window]


class RenamedSettings(StudySettings):
    """A study's settings, some of which were released under other names."""

    released: ClassVar[Mapping[str, Now]] = {}
    """By released name. One within a group is written `group.name`."""

    @model_validator(mode="before")
    @classmethod
    def _todays_names(cls, given: Any) -> Any:
        return overlaid(cls, {cls.__name__: given}) if isinstance(given, Mapping) else given


def overlaid(model: type[StudySettings], layers: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Layers of settings, by their origins, as one under today's names. The last wins, under either name."""
    content: dict[str, Any] = {}
    for origin, given in layers.items():
        layer = dict(given)
        for old, (group, key, now) in _used(model, given).items():
            if now.name in given:
                raise ConfigError(
                    f"Bad settings in {origin}: '{old}' is the earlier name of '{now.name}', and both are "
                    f"given. Keep '{now.name}'."
                )
            if group:
                layer[group] = dict(layer[group])
            layer[now.name] = now.convert((layer[group] if group else layer).pop(key), content.get(now.name))
        content = merged(content, layer)
    return content


def readings(model: type[StudySettings], layers: Mapping[str, Mapping[str, Any]]) -> str:
    """For a message that names today's settings: which of them were given under their released names."""
    used = {old: now for layer in layers.values() for old, (_, _, now) in _used(model, layer).items()}
    return "".join(f", where '{old}' sets '{now.name}'" for old, now in used.items())


def _used(model: type[StudySettings], layer: Mapping[str, Any]) -> dict[str, tuple[str, str, Now]]:
    found = {}
    for old, now in model.released.items() if issubclass(model, RenamedSettings) else ():
        group, _, key = old.rpartition(".")
        holder = layer.get(group) if group else layer
        if isinstance(holder, Mapping) and key in holder:
            found[old] = group, key, now
    return found
