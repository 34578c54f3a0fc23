"""The methods by name. Each is the class of that name, in capitals, in the module of that name."""

from importlib import import_module

from fiscalflow.methods.base import Method

METHODS = (
    "blanchard_perotti",
    "sign_restrictions",
    "simultaneous",
    "switching_rule",
    "policy_counterfactual",
    "recursive",
    "local_projection",
    "proxy_svar",
)


def method_named(name: str) -> type[Method]:
    return getattr(import_module(f"fiscalflow.methods.{name}"), name.title().replace("_", ""))
