"""Finding the models of settings."""

import typing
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


def within(*annotations: Any) -> list[Model]:
    """The models that some annotations name, and those that their fields name in turn."""
    found, waiting = [], list(annotations)
    while waiting:
        annotation = waiting.pop(0)
        waiting += typing.get_args(annotation)
        if is_model(annotation) and annotation not in found:
            found.append(annotation)
            annotation.model_rebuild()  # which resolves a model that names itself
            waiting += [field.annotation for field in annotation.model_fields.values()]
    return found
