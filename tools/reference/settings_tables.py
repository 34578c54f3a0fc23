"""A table of a model's settings, and of the groups of settings within it."""

import re
import typing
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal

import yaml
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from fiscalflow.config.user_files import UserFile
from fiscalflow.methods.base import Method
from tools.reference.markdown import prose, table
from tools.reference.models import Model, is_model

Row = tuple[str, str, str, str]

_WORDS = {bool: "true or false", int: "whole number", float: "number", str: "text", Path: "path"}
_WORDS |= {date: "date", Any: "anything"}
_ELSEWHERE = {UserFile: "[file](file-settings.md)", Method: "[a method's settings](methods.md)"}
_LONGEST_DEFAULT = 70


def _title(model: Model) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", model.__name__).capitalize()


def _flow(value: Any) -> str:
    text = yaml.safe_dump([to_jsonable_python(value)], default_flow_style=True, sort_keys=False, width=9999)
    return text.strip()[1:-1]


class Tables:
    """The tables of one page. It remembers the groups that they link to, which `groups` then lists."""

    def __init__(self) -> None:
        self._linked: list[Model] = []

    def rows(self, model: Model, values: BaseModel | None = None) -> list[Row]:
        """Required settings come first. `values` stand in for the model's own defaults."""
        model.model_rebuild()
        rows = []
        for name, field in sorted(model.model_fields.items(), key=lambda item: not item[1].is_required()):
            if values is None and field.is_required() and field.annotation is not Method:
                default = "required"
            elif values is None:
                default = "" if field.is_required() else self._default(field.default)
            else:
                default = self._default(getattr(values, name))
            rows.append((f"`{name}`", self._kind(field.annotation), default, prose(field.description or "")))
        return rows

    @staticmethod
    def table(rows: Iterable[Row]) -> str:
        return table(("Setting", "Takes", "Default", "Meaning"), rows)

    def of(self, model: Model, values: BaseModel | None = None) -> str:
        return self.table(self.rows(model, values))

    def groups(self) -> str:
        blocks = []
        for model in self._linked:  # which grows meanwhile
            blocks += [f"### {_title(model)}", prose(model.__doc__ or ""), self.of(model)]
        lead = ["## Groups of settings", "Each group is written as `{key: value}`, or as indented lines."]
        return "\n\n".join(filter(None, lead + blocks)) if blocks else ""

    @staticmethod
    def _default(value: Any) -> str:
        if isinstance(value, BaseModel):
            value = value.model_dump(exclude_defaults=True)
        if value is None or value in ("", (), {}):
            return ""
        text = _flow(value)
        return f"`{text}`" if len(text) <= _LONGEST_DEFAULT else "see its file in `config/`"

    def _kind(self, annotation: Any) -> str:
        origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
        if is_model(annotation):
            if annotation not in (*self._linked, *_ELSEWHERE):
                self._linked.append(annotation)
            words = _title(annotation).lower()
            return _ELSEWHERE.get(annotation, f"[{words}](#{words.replace(' ', '-')})")
        if origin is Annotated:
            return self._kind(parts[0])
        if origin is Literal:
            return ", ".join(f"`{part}`" for part in parts)
        if origin in (UnionType, typing.Union):
            return " or ".join(self._kind(part) for part in parts if part is not NoneType)
        if origin in (tuple, list):
            return re.sub(r"number$", "numbers", f"list of {self._kind(parts[0])}")
        if origin in (dict, Mapping):
            return f"names → {self._kind(parts[1])}"
        return _WORDS[annotation]
