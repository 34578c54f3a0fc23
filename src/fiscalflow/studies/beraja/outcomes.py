"""What each admissible factorisation implies. The first axis of every array runs over factorisations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import quantiles
from fiscalflow.models.counterfactual.mapping import Counterfactuals, Status, policy_counterfactual
from fiscalflow.models.counterfactual.moments import history, recover_shocks, stationary_moments
from fiscalflow.models.counterfactual.posterior import CounterfactualPosterior
from fiscalflow.models.var import VarFit
from fiscalflow.studies.beraja.experiments import (
    BUDGET,
    RIGIDITIES,
    Rule,
    admissible,
    fully_restricted,
    gross_return,
    has_present_value,
    no_transfers,
)
from fiscalflow.studies.beraja.sample import Sample
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.tasks import Arrays

SHOCK_SETS = {"_discount_rate": (1.0, 0.0, 0.0), "_two_shocks": (1.0, 1.0, 0.0), "": (1.0, 1.0, 1.0)}
"""The columns of Table 4, by the suffix of their parameters."""
ECONOMIES = ("actual", "no_transfers")
STATIONARY = ("stationary_sd", "stationary_skewness", "long_run_sd")
PERCENTILES = (20, 50, 80)
GROWTH_GRID = np.linspace(-12, 12, 121)
FEWEST_DRAWS = 30
"""No median or band is reported from fewer draws than this."""

_AT_ONCE = 500


def in_chunks(kept: Counterfactuals, compute: Callable[[Counterfactuals], Arrays]) -> Arrays:
    parts = [compute(kept[start : start + _AT_ONCE]) for start in range(0, len(kept), _AT_ONCE)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {}


def statistics(kept: Counterfactuals, sample: Sample) -> Arrays:
    """Table 4's statistics. The stationary ones are NaN where the VAR has no stationary distribution."""
    shocks = recover_shocks(kept.actual, sample.data)
    stable = kept.admissible & (np.abs(kept.factorisations.roots).max(axis=1) < 1)
    third = _third_moments(shocks[stable, :, 1:], sample.weights)
    found = {"gross_return": gross_return(kept), "stable": stable}
    for suffix, active in SHOCK_SETS.items():
        for economy, regime in zip(ECONOMIES, (kept.actual, kept.counterfactual), strict=True):
            paths = history(kept.actual, regime, shocks[:, :, : sample.report + 1] * active, sample.reform)
            found[f"sd_{economy}{suffix}"], found[f"skewness_{economy}{suffix}"] = sample.dispersion(
                paths[..., -1, 0]
            )
            for name, values in zip(
                STATIONARY, stationary_moments(regime[stable], np.array(active), third), strict=True
            ):
                found[f"{name}_{economy}{suffix}"] = column = np.full(len(kept), np.nan)
                column[stable] = values[:, 0]
        for name in ("sd", "skewness", *STATIONARY):
            without, actual = found[f"{name}_no_transfers{suffix}"], found[f"{name}_actual{suffix}"]
            found[f"{name}_reduction{suffix}"] = without - actual
    found["sd_reduction_productivity"] = (
        found["sd_reduction_two_shocks"] - found["sd_reduction_discount_rate"]
    )
    found["discount_rate_share"] = 100 * found["sd_actual_discount_rate"] / found["sd_actual"]
    return found


def paths(kept: Counterfactuals, sample: Sample, settings: Settings) -> Arrays:
    """Responses, each state's gain from transfers, Table 5's last row, and the instruments."""
    shocks = recover_shocks(kept.actual, sample.data)
    employment = _employment(kept, sample)
    responses = np.concatenate(
        [e.responses(settings.horizon + 1) for e in (kept.actual, kept.counterfactual)], axis=2
    )
    # The discount-rate shock lowers employment, the productivity shock raises it, wealth raises assets.
    signs = np.sign(responses[:, 0, [0, 0, 2], [0, 1, 2]]) * [-1, 1, 1]
    gains = sample.data[:, sample.report, 0] - employment[..., -1]
    order, fifth = np.argsort(sample.data[:, sample.report, 0]), len(sample.states) // 5
    actual = sample.data[None, :, : sample.report + 1, 0]
    gaps = _percentiles(_growth(actual, sample), sample) - _percentiles(_growth(employment, sample), sample)
    return {
        "responses": responses * signs[:, None, None],
        "gains": gains,
        "instruments": shocks[:, :, sample.reform, :2].copy(),  # a view would keep every year's shocks
        "correlation": sample.correlation(employment[..., -1], sample.data[:, sample.report, 0]),
        "damping": np.abs(responses[:, 2, 3, 0]) - np.abs(responses[:, 2, 0, 0]),
        "gain_worst_fifth": gains[:, order[:fifth]].mean(axis=1),
        "gain_best_fifth": gains[:, order[-fifth:]].mean(axis=1),
        **{f"transfers_p{p}": gap for p, gap in zip(PERCENTILES, gaps.T, strict=True)},
    }


def channels(posterior: CounterfactualPosterior, rule: Rule, sample: Sample, settings: Settings) -> Arrays:
    """Section 6.6, over the factorisations for which all four economies are determinate."""
    rigid = fully_restricted(rule, settings)
    flexible = replace(rigid, removed=RIGIDITIES)
    experiments = (rigid, replace(flexible, new_policy=rigid.policy), flexible)
    solved = []
    for experiment in experiments:
        posterior = admissible(posterior.under(experiment), settings)
        solved.append(posterior.kept)
    if not len(posterior.kept):
        return {"weights": posterior.weights}
    growths = [_growth(sample.data[None, :, : sample.report + 1, 0], sample)]
    for kept in solved:
        common = kept[np.isin(_identities(kept), _identities(posterior.kept))]
        computed = in_chunks(common, lambda some: {"n": _employment(some, sample)})
        growths.append(_growth(computed["n"], sample))
    actual, rigid_alone, transfers_alone, neither = (_percentiles(growth, sample) for growth in growths)
    transfers = actual - rigid_alone
    rows = {"transfers": transfers, "rigidity": transfers - (transfers_alone - neither)}
    # Silverman's rule on the data, with the same bandwidth in every economy.
    bandwidth = 1.06 * float(sample.dispersion(growths[0][0])[0]) * len(sample.states) ** -0.2
    return {
        "weights": posterior.weights,
        "rigidity_share": rows["rigidity"][:, 0] / transfers[:, 0],
        "densities": np.array([_density(g, posterior.weights, sample.weights, bandwidth) for g in growths]),
        **{
            f"{name}_p{p}": row[:, place] for name, row in rows.items() for place, p in enumerate(PERCENTILES)
        },
    }


def _identities(kept: Counterfactuals) -> np.ndarray:
    return np.asarray(100 * kept.factorisations.draw + kept.factorisations.number)  # a draw has at most 20


def _employment(kept: Counterfactuals, sample: Sample) -> Array:
    """Counterfactual employment through the report year, (item, state, year)."""
    shocks = recover_shocks(kept.actual, sample.data[:, : sample.report + 1])
    return history(kept.actual, kept.counterfactual, shocks, sample.reform)[..., 0]


def _growth(employment: Array, sample: Sample) -> Array:
    return employment[..., sample.report] - employment[..., sample.reform]


def _percentiles(growth: Array, sample: Sample) -> Array:
    return quantiles(growth.T, [p / 100 for p in PERCENTILES], sample.weights).T


def _density(growth: Array, item_weights: Array, state_weights: Array, bandwidth: float) -> Array:
    """The posterior mean of the kernel density across states."""
    weights = np.outer(item_weights, state_weights)
    heights = [(weights * np.exp(-0.5 * ((point - growth) / bandwidth) ** 2)).sum() for point in GROWTH_GRID]
    return np.array(heights) / (weights.sum() * bandwidth * np.sqrt(2 * np.pi))


def _third_moments(shocks: Array, weights: Array) -> Array:
    """Of the standardised shocks (item, state, year, shock), pooled over states and years."""
    weights = np.repeat(weights, shocks.shape[2]) / (weights.sum() * shocks.shape[2])
    pooled = shocks.reshape(len(shocks), len(weights), shocks.shape[-1])
    pooled = pooled - (weights @ pooled)[:, None]
    pooled /= np.sqrt(weights @ pooled**2)[:, None]
    return np.asarray(
        (pooled[..., None] * pooled[..., None, :]).transpose(0, 2, 3, 1)
        @ (weights[:, None] * pooled)[:, None]
    )


def factorisations(fit: VarFit, rule: Rule, settings: Settings) -> Counterfactuals:
    experiment = no_transfers(rule, settings.calibrated_ratio)
    result = policy_counterfactual(fit.lag_matrices, fit.covariance, experiment)
    failing = result.admissible & ~has_present_value(result) & settings.positive_return
    return replace(result, status=np.where(failing, "gross return too low", result.status))


def described(result: Counterfactuals, sample: Sample) -> pd.DataFrame:
    roots, budget = result.factorisations.roots, result.structure[:, BUDGET]
    return pd.DataFrame(
        {
            "number": result.factorisations.number,
            "roots_of_p": [_written(row[:3]) for row in roots],
            "roots_of_n": [_written(row[3:]) for row in roots],
            **{name: budget[:, place] for name, place in (("g31", 3), ("g32", 4), ("g33", 5), ("h33", 8))},
            "status": result.status,
            "sd_no_transfers": statistics(result, sample)["sd_no_transfers"],
        }
    )


def pinned(result: Counterfactuals, number: int) -> Counterfactuals:
    solved = np.isfinite(result.counterfactual.impact).all(axis=(1, 2)) & (result.status != Status.NOT_PINNED)
    allowed = result.factorisations.number[solved].tolist()
    if number not in allowed:
        raise ConfigError(
            f"The setting 'pin' is {number}, but that choice of roots gives no real counterfactual on these "
            f"data. Allowed: {', '.join(map(str, allowed)) or 'none, so remove the setting'}."
        )
    return result[result.factorisations.number == number]


def _written(roots: np.ndarray) -> str:
    """A complex pair is written once."""
    return ", ".join(f"{z.real:.2f}" + (f"±{z.imag:.2f}i" if z.imag else "") for z in roots if z.imag >= 0)
