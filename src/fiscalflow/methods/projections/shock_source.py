"""A VAR whose identified shock is a projection's instrument. Light imports only."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from fiscalflow.config.validation import Strict, validate
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method
from fiscalflow.methods.blanchard_perotti import BlanchardPerotti
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.var_method import OrderedVar, VarMethod

_OWN_SHOCK = "Name a VAR of fiscalflow's, or add a column of to_frame('shocks') to the data as an instrument"


class ShockSource(Strict):
    """A VAR in the projection's outcomes, impulse and controls. In Python it may be the method itself."""

    method: str = Field(description="The VAR's method, such as blanchard_perotti or proxy_svar.")
    settings: dict[str, Any] = Field({}, description="Its settings.")
    shock: str | None = Field(None, description="Its shock; by default the one that belongs to the impulse.")

    @model_validator(mode="before")
    @classmethod
    def _from_method(cls, given: Any) -> Any:
        given = {"method": given} if isinstance(given, Method) else given
        if not isinstance(given, Mapping) or not isinstance(var := given.get("method"), Method):
            return given
        if var.name not in METHODS or type(var) is not method_named(var.name):
            raise ValueError(f"'shock_from' cannot take a {type(var).__name__}. {_OWN_SHOCK}")
        settings = var.model_dump(exclude_unset=True) | given.get("settings", {})
        return {**given, "method": var.name, "settings": settings}

    @model_validator(mode="after")
    def _is_a_var(self) -> Self:
        try:
            require_names([self.method], METHODS, "'shock_from.method'")
            self.var()
        except ConfigError as error:
            raise ValueError(str(error)) from None
        if self.method == "recursive" and not self.settings.get("order"):
            raise ValueError("a recursive VAR's shocks depend on its 'order'. Give that among its settings")
        return self

    def var(self, variables: Sequence[str] = (), **defaults: Any) -> VarMethod:
        """The method. `variables` and `defaults` are the projection's, and hold unless it has its own."""
        kind = method_named(self.method)
        if not issubclass(kind, VarMethod):
            raise ConfigError(f"'shock_from' needs a VAR, which {self.method} is not. {_OWN_SHOCK}.")
        if issubclass(kind, OrderedVar) and variables:
            defaults["order"] = variables
        return validate(kind, defaults | self.settings, "'shock_from'")

    def levels(self) -> Collection[str]:
        """The variables whose logs the VAR takes itself. It gets them with the projection's logs undone."""
        var = self.var()
        return var.logged if isinstance(var, BlanchardPerotti) else ()
