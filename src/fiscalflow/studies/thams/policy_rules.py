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
