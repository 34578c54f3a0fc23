"""What makes a method's settings pleasant in Python: plain errors, and help that lists them."""

import inspect
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fiscalflow.config.validation import Strict, validate
from fiscalflow.errors import ConfigError

if TYPE_CHECKING:
    Settings = Strict
else:

    class _Documented(type(Strict)):
        def __new__(mcs, *arguments: Any, **options: Any) -> type:
            cls = super().__new__(mcs, *arguments, **options)
            parents = [vars(parent).get("__pydantic_fields__", {}) for parent in cls.__mro__[1:]]
            for name, field in cls.model_fields.items():  # a new default keeps the parent's meaning
                meanings = (fields[name].description for fields in parents if name in fields)
                field.description = field.description or next(filter(None, meanings), None)
            lines = (
                f"{parameter.name}{'' if parameter.default is parameter.empty else f'={parameter.default!r}'}"
                f": {cls.model_fields[parameter.name].description or ''}"
                for parameter in cls.__signature__.parameters.values()
            )
            listed = (
                textwrap.fill(line, 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for line in lines
            )
            cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__ or ""), "", "Settings:", *listed])
            return cls

        def __call__(cls, **settings: Any) -> Any:
            """A call in Python reports bad settings in the same words as a YAML file."""
            return validate(cls, settings, cls.__name__)

        def __dir__(cls) -> list[str]:
            """What `help` shows after the settings. The rest is pydantic's, or for authors of methods."""
            return ["estimate", "fit"]

        @property
        def __signature__(cls) -> inspect.Signature:
            empty, keyword = inspect.Parameter.empty, inspect.Parameter.KEYWORD_ONLY
            fields = sorted(cls.model_fields.items(), key=lambda item: not item[1].is_required())
            return inspect.Signature(
                [
                    inspect.Parameter(n, keyword, default=empty if f.is_required() else f.default)
                    for n, f in fields
                ]
            )

        @__signature__.setter
        def __signature__(cls, _: object) -> None:
            """pydantic's own signature spells out every constraint, and is not used."""

    class Settings(Strict, metaclass=_Documented):
        pass


def require_names(names: Iterable[str], allowed: Sequence[str], setting: str) -> None:
    for name in names:
        if name not in allowed:
            raise ConfigError(f"{setting} names '{name}', which is not one of: {', '.join(allowed)}.")


def distinct_columns(names: Sequence[str], available: Sequence[str]) -> list[str]:
    require_names(names, available, "A setting")
    for name in names:
        if names.count(name) > 1:
            raise ConfigError(f"The settings use '{name}' twice. Give each variable one role.")
    return list(names)
