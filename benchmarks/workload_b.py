"""Workload B: a 5-variable VAR(1) on 27 periods, three impact signs, 1,000 accepted draws, 10 steps.

Each contender goes from the data to posterior quantiles of the responses. The peers also report the four
unrestricted shocks, and their priors are Minnesota ones. They keep rotating a reduced form until a rotation
passes, whereas we move on to a new one, as the joint posterior requires.
"""

from collections.abc import Callable, Sequence
from importlib.util import find_spec

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import quantiles
from fiscalflow.models.signs.panel import pool_signs
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import sample_signs
from fiscalflow.models.var import fit_var

VARIABLES, PERIODS, DRAWS, STEPS = 5, 27, 1000, 10
PROBABILITIES = (0.05, 0.16, 0.5, 0.84, 0.95)
SIGNS = [Restriction("shock", variable, sign) for variable, sign in enumerate((1, 1, -1))]
PEER_SIGNS = [(rule.on, 0, 0, "+" if rule.sign > 0 else "-") for rule in SIGNS]
PEER_SIZE = {"lags": 1, "horizon": STEPS - 1, "n_draws": DRAWS}


def simulate(periods: int = PERIODS, seed: int = 0) -> Array:
    mixing = np.eye(VARIABLES) + 0.3 * np.eye(VARIABLES, k=1)
    data = np.random.default_rng(seed).standard_normal((periods, VARIABLES)) @ mixing
    for period in range(1, periods):
        data[period] += 0.5 * data[period - 1]
    return data


def ours(data: Array, restrictions: Sequence[Restriction], draws: int = DRAWS) -> Array:
    result = sample_signs(fit_var(data, 1), restrictions, np.random.default_rng(1), draws=draws, steps=STEPS)
    return quantiles(result.responses, PROBABILITIES, result.weights if np.ptp(result.weights) else None)


def contenders() -> dict[str, Callable[[], object]]:
    data = simulate()
    found: dict[str, Callable[[], object]] = {"fiscalflow": lambda: ours(data, SIGNS)}
    if find_spec("tsecon"):
        import tsecon

        found["tsecon"] = lambda: tsecon.sign_restricted_svar(data, PEER_SIGNS, **PEER_SIZE)
    if find_spec("impulso"):
        found["impulso"] = lambda: _impulso(data)
    return found


def _impulso(data: Array) -> object:
    import impulso
    import pandas as pd

    names = list("abcde")
    frame = pd.DataFrame(data, pd.date_range("1969", periods=len(data), freq="YS"), names)
    model = impulso.ConjugateVAR(lags=1, prior=impulso.NIWPrior(), draws=DRAWS, seed=1)
    signs = {names[variable]: {"shock": sign} for variable, _, _, sign in PEER_SIGNS}
    fitted = model.fit(impulso.VARData.from_df(frame, endog=names))
    identified = fitted.set_identification_strategy(
        impulso.SignRestriction(restrictions=signs, random_seed=1)
    )
    return identified.impulse_response(STEPS - 1).median()


def scaled(draws: int = 1, periods: int = 1, units: int = 1) -> Callable[[], object]:
    """The pooled estimator, at multiples of the draws, the periods and five units."""
    panel = {str(unit): simulate(PERIODS * periods, unit) for unit in range(5 * units)}

    def run() -> object:
        fits = {unit: fit_var(data, 1) for unit, data in panel.items()}
        rng = np.random.default_rng(1)
        return pool_signs(fits, SIGNS, rng, impulses={"shock": 0}, draws=DRAWS * draws, steps=STEPS)

    return run
