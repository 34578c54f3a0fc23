"""Finding the models of settings."""

import typing
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from pydantic import BaseModel

from fiscalflow.config.project import DEFAULTS, is_paper

Model = type[BaseModel]


def paper_models() -> dict[str, Model]:
    names = sorted(path.stem for path in DEFAULTS.glob("studies/*.yaml") if is_paper(path.stem))
    return {name: import_module(f"fiscalflow.studies.{name}.settings").Settings for name in names}


def is_model(annotation: Any) -> bool:
    plain = isinstance(annotation, type) and not typing.get_args(annotation)
    return plain and issubclass(annotation, BaseModel)


def within(annotation: Any) -> Iterator[Model]:
    """The models that an annotation names, and those that their fields name in turn."""
    if is_model(annotation):
        yield annotation
        for field in annotation.model_fields.values():
            yield from within(field.annotation)
    for part in typing.get_args(annotation):
        yield from within(part)
