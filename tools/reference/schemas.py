"""JSON schemas of the YAML files, with which editors complete and check them.

They are pydantic's, widened to what a file may hold: shorthands, and only the keys that it changes.
"""

from collections.abc import Callable
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from fiscalflow.config.project import Config
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.studies.debt_analysis.settings import Settings as DebtSettings
from fiscalflow.studies.from_yaml.settings import Settings
from tools.reference.models import Model, paper_models, within

Schema = dict[str, Any]

_NULL, _TEXT, _WHOLE = {"type": "null"}, {"type": ["string", "number"]}, {"type": "integer"}


def _either(*forms: Schema) -> Schema:
    """The first form's description stays on top, where editors look for it."""
    first = dict(forms[0])
    return {key: first.pop(key) for key in ("description", "default") if key in first} | {
        "anyOf": [first, *forms[1:]]
    }


def _plan(schema: Schema) -> Schema:
    paths = schema["properties"]["paths"]
    paths["additionalProperties"] = _either(paths["additionalProperties"], {"type": "number"})
    return _either(schema, paths)


def _sign(schema: Schema) -> Schema:
    one = _either(_WHOLE, {"type": "string"}, {"type": "object", "additionalProperties": _WHOLE})
    properties = schema["properties"]
    properties["horizons"] = _either(properties["horizons"] | {"items": one}, one)
    return _either(schema, properties["sign"])


def _study(schema: Schema) -> Schema:
    properties = schema["properties"]
    properties["method"] = {"description": properties["method"]["description"], "enum": list(METHODS)}
    properties["settings"] = {"description": "The method's settings", "type": ["object", "null"]}
    properties["from_providers"] = _either(
        properties["from_providers"], properties["from_providers"]["items"]
    )
    for name in ("variants", "scenarios", "robustness"):
        properties[name]["additionalProperties"] = _either(properties[name]["additionalProperties"], _NULL)
    return _dataset(schema)


def _dataset(schema: Schema) -> Schema:
    properties = schema["properties"]
    properties["variables"] = _either(properties["variables"], {"type": "array", "items": _TEXT})
    for name in ("units", "files"):
        properties[name] = _either(properties[name], properties[name]["items"])
    return schema


def _variant(schema: Schema) -> Schema:
    schema["properties"]["settings"] = {"description": "The settings that differ", "type": "object"}
    return schema


_SHORTHANDS: dict[str, Callable[[Schema], Schema]] = {
    "Column": lambda schema: _either(schema, _TEXT),
    "DatasetSettings": _dataset,
    "Definition": lambda schema: _either(schema, _TEXT, _NULL),
    "OutputCost": lambda schema: _either(schema, {"type": "number"}, schema["properties"]["losses"]),
    "Outlook": lambda schema: _either(schema, _WHOLE),
    "Plan": _plan,
    "ShockSource": lambda schema: schema,  # its shorthand, a method itself, is for Python alone
    "Sign": _sign,
    "Term": lambda schema: _either(schema, _TEXT),
    "UserFile": lambda schema: _either(schema, _TEXT),
    "Variant": _variant,
}
"""What each model's `before` validator accepts beside the full form."""


class _Lenient(GenerateJsonSchema):
    def str_schema(self, schema: Any) -> Schema:
        return super().str_schema(schema) | _TEXT  # YAML reads the year 1999 as a number

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _widened(model: Model, schema: Schema) -> Schema:
    schema.pop("required", None)
    schema["description"] = (model.__doc__ or "").split("\n\n")[0]
    properties, validators = schema["properties"], model.__pydantic_decorators__
    for name, field in model.model_fields.items():
        properties[name]["description"] = field.description
    for validator in validators.field_validators.values():
        for name in validator.info.fields if validator.info.mode == "before" else ():
            forms = properties[name].get("anyOf", [properties[name]])  # each lets one item stand for a list
            properties[name] = _either(properties[name], *(f["items"] for f in forms if "items" in f))
    for old, now in getattr(model, "released", {}).items():
        properties.setdefault(
            old.split(".")[0], {"description": f"The earlier name of {now.name}", "doNotSuggest": True}
        )
    if model is Settings:
        return _study(schema)
    if model.__name__ in _SHORTHANDS:
        return _SHORTHANDS[model.__name__](schema)
    if not hasattr(model, "released") and any(
        validator.info.mode == "before" for validator in validators.model_validators.values()
    ):
        raise NotImplementedError(f"Add the shorthand of {model.__name__} to _SHORTHANDS in {__file__}.")
    return schema


def _schema(root: Model, *others: Model) -> Schema:
    models = within(root, *others)
    places, whole = models_json_schema(
        [(model, "validation") for model in models],
        ref_template="#/definitions/{model}",
        schema_generator=_Lenient,
    )
    names = {model: places[model, "validation"]["$ref"].rpartition("/")[2] for model in models}
    definitions = {name: _widened(model, whole["$defs"][name]) for model, name in names.items()}
    definitions.pop("Method", None)
    for name, nested in ((old.split(".")) for old in getattr(root, "released", {}) if "." in old):
        for model in within(root.model_fields[name].annotation) if name in root.model_fields else ():
            definitions[names[model]]["properties"][nested] = {"doNotSuggest": True}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **definitions.pop(names[root]),
        "type": ["object", "null"],  # a file of comments alone
        "definitions": dict(sorted(definitions.items())),
    }


def _when_method_is(name: str) -> Schema:
    method = method_named(name)
    own = {"$ref": f"#/definitions/{method.__name__}"}
    required = [key for key, field in method.model_fields.items() if field.is_required()]
    return {
        "if": {"type": "object", "required": ["method"], "properties": {"method": {"const": name}}},
        "then": {
            "required": ["units", "variables", *(["settings"] if required else [])],
            "properties": {
                "settings": {"allOf": [own], "required": required} if required else _either(own, _NULL),
                "variants": {"additionalProperties": {"properties": {"settings": own}}},
            },
        },
    }


def every_schema() -> dict[str, Schema]:
    study = _schema(Settings, *map(method_named, METHODS)) | {"allOf": list(map(_when_method_is, METHODS))}
    papers = {name: _schema(model) for name, model in paper_models().items()}
    return {
        "config": _schema(Config),
        "study": study,
        "dataset": _schema(DatasetSettings),
        "debt_analysis": _schema(DebtSettings),
        **papers,
    }
