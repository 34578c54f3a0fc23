"""Section 3's two rules: their variables, and what makes a regime active."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    target: str
    slopes: dict[str, str]
    """Parameter -> its column in the panel, in the order of the paper's tables."""
    key: str
    """The parameter that numbers the regimes and makes them active or passive."""
    threshold: float
    active_above: bool
    equation: str

    @property
    def response(self) -> str:
        """The key parameter in words."""
        return f"response to {self.slopes[self.key]}"

    def row_label(self, parameter: str) -> str:
        """Such as `Inflation, regime 1` for `alpha_pi_1`."""
        if parameter.startswith("p_"):
            return f"P({', '.join(parameter[2:].split('_') if parameter.count('_') > 1 else parameter[2:])})"
        name, _, regime = parameter.rpartition("_")
        return f"{self.slopes.get(name, name)}, regime {regime}".capitalize() if name else regime.capitalize()

    @property
    def activity(self) -> str:
        return f"{self.response} {'above' if self.active_above else 'at most'} {self.threshold:g}"


RULES = {
    "monetary": Rule(
        target="rate",
        slopes={"alpha_y": "output", "alpha_pi": "inflation"},
        key="alpha_pi",
        threshold=1.0,
        active_above=True,
        equation="The interest rate on annual real growth and inflation",
    ),
    "fiscal": Rule(
        target="revenue",
        slopes={"gamma_g": "spending", "gamma_y": "output", "gamma_b": "debt"},
        key="gamma_b",
        threshold=0.0,
        active_above=False,
        equation="Annual growth of revenue on that of spending, real GDP and debt",
    ),
}

_CLEAR = 0.9


def stance(active: float) -> str:
    """A regime in words, from the posterior probability that it is active."""
    word = "active" if active > 0.5 else "passive"
    return word if max(active, 1 - active) >= _CLEAR else f"unclear, leans {word}"
