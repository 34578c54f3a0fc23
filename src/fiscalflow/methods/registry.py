"""The methods by name. Each is the class of that name, in capitals, in the module of that name."""

from typing import TYPE_CHECKING

from fiscalflow.lazy import import_for_planning

if TYPE_CHECKING:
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


def method_named(name: str) -> "type[Method]":
    return getattr(import_for_planning(f"fiscalflow.methods.{name}"), name.title().replace("_", ""))
