"""The transfer rule's regressions (section 6.4, Table 3)."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.two_stage import TwoStageFit, two_stage
from fiscalflow.studies.beraja.sample import Sample


@dataclass(frozen=True)
class Regression:
    label: str
    endogenous: tuple[str, ...]
    exogenous: tuple[str, ...]
    instruments: tuple[str, ...] = ()

    @property
    def parameters(self) -> tuple[str, ...]:
        return (*self.endogenous, *self.exogenous)

    def fit(self, sample: Sample, instruments: dict[str, Array] | None = None) -> TwoStageFit:
        """`instruments` holds (..., state, column) arrays by name."""
        employment, wages, _ = sample.data[:, sample.report].T
        columns = {
            "theta_n": employment,
            "theta_w": wages,
            "theta_b": sample.data[:, sample.report - 1, 2],
            "theta_income": employment + wages,
        }
        regressors = np.column_stack([columns[name] for name in self.parameters])
        blocks = [regressors[:, :0], *((instruments or {})[name] for name in self.instruments)]
        leading = np.broadcast_shapes(*(block.shape[:-1] for block in blocks))
        excluded = np.concatenate([np.broadcast_to(b, (*leading, b.shape[-1])) for b in blocks], axis=-1)
        endogenous, exogenous = np.hsplit(regressors, [len(self.endogenous)])
        return two_stage(
            sample.net_transfers[:, sample.report], endogenous, exogenous, excluded, sample.weights
        )


THETAS = ("theta_n", "theta_w", "theta_b", "theta_income")
_LABOUR, _BOTH = ("theta_n", "theta_w"), ("shocks", "house_prices")
REGRESSIONS = {
    "ols": Regression("OLS", (), (*_LABOUR, "theta_b")),
    "iv_shocks": Regression("IV with shocks (1)", _LABOUR, ("theta_b",), ("shocks",)),
    "iv_house_prices": Regression(
        "IV with house prices (1)", ("theta_income",), ("theta_b",), ("house_prices",)
    ),
    "iv_both": Regression("IV with both (1)", _LABOUR, ("theta_b",), _BOTH),
    "iv_both_assets": Regression("IV with both (2)", (*_LABOUR, "theta_b"), (), _BOTH),
}
BIVARIATE = Regression("Figure 1", (), ("theta_income",))
