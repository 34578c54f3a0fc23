"""Strict settings models, and errors that name the bad key or value with the allowed ones."""

import re
import typing
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from fiscalflow.errors import ConfigError
from fiscalflow.words import did_you_mean


class Strict(BaseModel):
    """Frozen settings that refuse unknown keys."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True
    )


Model = TypeVar("Model", bound=BaseModel)

_PLAIN_FORMS = ("int", "float", "str", "bool")
_FORM = re.compile(r"(?:tuple|list|dict|literal|function-\w+)\[.*\]|constrained-\w+")


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Refuses a repeated key, of which YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.YAMLError(f"line {key.start_mark.line + 1} repeats the key '{key.value}'")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def one_or_more(given: Any) -> Any:
    """For a list of names, which one name may stand for."""
    return [given] if isinstance(given, str) else given


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), Loader=_Loader)
    except (OSError, yaml.YAMLError) as error:
        raise ConfigError(f"{path} cannot be read as YAML: {error}. Mend the file.") from None
    if content is not None and not isinstance(content, dict):
        raise ConfigError(f"{path} must hold 'key: value' lines. Mend the file.")
    return content or {}


def as_yaml(content: Mapping[str, Any]) -> str:
    return yaml.safe_dump(dict(content), sort_keys=False, allow_unicode=True)


def merged(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Overlay nested mappings. Lists and scalars are replaced whole."""
    result = dict(base)
    for key, value in overrides.items():
        both_nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_nested else value
    return result


def validate(model: type[Model], content: Mapping[str, Any], origin: str) -> Model:
    """Check `content` against `model`. `origin` tells the user where the settings came from."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problems = dict.fromkeys(_describe(model, problem) for problem in _to_the_point(error.errors()))
        raise ConfigError(f"Bad settings in {origin}:\n  " + "\n  ".join(problems)) from None


def _to_the_point(problems: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """A setting with several forms fails once for each, under the form's name. Keep the form it came in."""

    def place(problem: Mapping[str, Any]) -> tuple[str | int, ...]:
        location = problem["loc"]
        plain = location and location[-1] in _PLAIN_FORMS and problem["type"].startswith(location[-1])
        return tuple(part for part in location[: -1 if plain else None] if not _FORM.fullmatch(str(part)))

    placed = [{**problem, "loc": place(problem)} for problem in problems]
    mistyped = [problem["type"].endswith("_type") for problem in placed]
    within = {
        p["loc"][:n]
        for p, wrong in zip(placed, mistyped, strict=True)
        for n in range(len(p["loc"]) + (not wrong))
    }
    return [p for p, wrong in zip(placed, mistyped, strict=True) if not (wrong and p["loc"] in within)]


def _describe(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    setting = ".".join(str(part) for part in location)
    if problem["type"] == "extra_forbidden":
        allowed = _allowed_keys(model, location[:-1])
        hint = did_you_mean(str(location[-1]), allowed)
        return f"unknown key '{setting}'.{hint} Allowed keys: {', '.join(allowed)}."
    if problem["type"] == "missing":
        return f"'{setting}' is required. Add it."
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] == "string_type" and isinstance(problem["input"], bool):
        message = "it must be text. Put it in quotes, since YAML reads NO, yes, on and off as true or false"
    elif problem["type"] in ("tuple_type", "list_type"):
        message = "write a list, in square brackets"
    elif problem["type"] == "model_type":
        message = f"write 'key: value' pairs, with keys among {', '.join(_allowed_keys(model, location))}"
    if not setting:
        return f"{message}."
    if isinstance(problem["input"], Mapping):
        return f"'{setting}': {message}."
    return f"'{setting}' is {problem['input']!r}: {message}."


def _allowed_keys(model: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    for part in location:
        field = model.model_fields.get(str(part))
        model = (_model_within(field.annotation) if field else None) or model
    return sorted(model.model_fields)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not typing.get_args(annotation):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_within, typing.get_args(annotation))), None)
