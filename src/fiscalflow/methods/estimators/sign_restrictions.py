"""Sign-identified shocks, for one unit or pooled over several."""

from itertools import combinations

import numpy as np
import pandas as pd

from fiscalflow.methods.checks import check_var, ordered_design
from fiscalflow.methods.methods import Sign, SignRestrictions
from fiscalflow.methods.run import POOLED, Run
from fiscalflow.methods.wording import Labels, peaks
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.panel import LOOSE_DISPERSION, pool_signs, ratio_band, scaled_responses
from fiscalflow.models.signs.restrictions import Restriction, arrange
from fiscalflow.models.signs.sampler import sample_signs
from fiscalflow.results.estimates import Estimates

_SIGNS = {"rises": 1, "falls": -1, "unchanged": 0}
_FEW_DRAWS = 100
_ROUNDING = 1e-20


def _restrictions(method: SignRestrictions, variables: list[str]) -> list[Restriction]:
    def weights(name: str) -> list[float]:
        return [method.combinations.get(name, {name: 1.0}).get(variable, 0.0) for variable in variables]

    return [
        Restriction(shock, weights(name), _SIGNS[sign.sign], sign.horizons, name)
        for shock, signs in method.shocks.items()
        for name, sign in signs.items()
    ]


def check(method: SignRestrictions, frame: pd.DataFrame) -> list[str]:
    variables = method.variables(list(frame.columns))
    arrange(_restrictions(method, variables), len(variables), method.rotations == "uniform")
    warnings = []
    for (first, one), (second, other) in combinations(method.shocks.items(), 2):
        a, b = _by_horizon(one), _by_horizon(other)
        if a in (b, {place: -sign for place, sign in b.items()}):
            raise ModelError(
                f"The model is not identified: the shocks '{first}' and '{second}' have the same signs, or "
                "exactly opposite ones. Add a sign that tells them apart."
            )
        if any(all(a[place] == way * b[place] for place in a.keys() & b.keys()) for way in (1, -1)):
            warnings.append(f"No sign tells the shocks '{first}' and '{second}' apart, so each may mix both.")
    return warnings + check_var(ordered_design(frame, method), method)


def _by_horizon(signs: dict[str, Sign]) -> dict[tuple[str, int], int]:
    return {(name, horizon): _SIGNS[sign.sign] for name, sign in signs.items() for horizon in sign.horizons}


def record(method: SignRestrictions, run: Run) -> None:
    variables, shocks = method.variables(run.columns), list(method.shocks)
    fits = {unit: ordered_design(frame, method).fit for unit, frame in run.frames.items()}
    restrictions = _restrictions(method, variables)
    impulses = {shock: variables.index(name) for shock, name in method.scale_by.items()}
    sampling: dict = {"draws": method.draws, "steps": method.horizon + 1, "rotations": method.rotations}
    for shock, signs in method.shocks.items():
        size = f"moves {method.scale_by[shock]} by one" if shock in impulses else "is one standard deviation"
        imposed = (
            f"{name} {s.sign} (horizon {', '.join(map(str, s.horizons))})" for name, s in signs.items()
        )
        run.recorder.note(run.spec, f"The {shock} shock {size}. Imposed: {'; '.join(imposed)}.")

    if len(fits) == 1:
        ((unit, fit),) = fits.items()
        draws = sample_signs(fit, restrictions, run.streams("signs"), **sampling)
        run.responses(
            unit,
            shocks,
            variables,
            ratio_band(scaled_responses(draws, impulses), draws.weights, method.level),
        )
        run.shares(
            unit, shocks, variables, np.average(draws.variance_shares(), axis=0, weights=draws.weights)
        )
        rates = {unit: (draws.acceptance, draws.effective_draws)}
    else:
        result = pool_signs(
            fits,
            restrictions,
            run.streams("signs"),
            impulses=impulses,
            dispersion=method.dispersion,
            level=method.level,
            **sampling,
        )
        run.responses(POOLED, shocks, variables, result.pooled.average)
        for at, (unit, single) in enumerate(result.single.items()):
            run.responses(unit, shocks, variables, result.pooled.units[at])
            run.responses(unit, shocks, variables, single.responses, spec="unpooled")
        run.warn(POOLED, [f"{unit} is left out. {reason}" for unit, reason in result.left_out.items()])
        run.recorder.note(
            run.spec,
            f"Units vary around the pooled response with variance {method.dispersion:g} / (horizon + 1).",
        )
        impacts = np.array([single.responses.estimate[0] for single in result.single.values()])
        run.warn(POOLED, _loose_dispersion(method, variables, impacts))
        rates = {unit: (single.acceptance, single.effective_draws) for unit, single in result.single.items()}
    for unit, (acceptance, effective) in rates.items():
        run.diagnostics(unit, fits[unit], acceptance=acceptance, effective_draws=effective)
        if effective < _FEW_DRAWS:
            run.warn(
                unit, [f"There are only {effective:.0f} effective draws. Raise 'draws', or drop a sign."]
            )


def _loose_dispersion(method: SignRestrictions, variables: list[str], impacts: Array) -> list[str]:
    """`impacts` are the units' own estimates, as (unit, variable, shock)."""
    observed = pd.DataFrame(impacts.reshape(len(impacts), -1)).var().to_numpy().reshape(len(variables), -1)
    loose = {
        name: most
        for name, most in zip(variables, np.fmax.reduce(observed, axis=1), strict=True)
        if _ROUNDING < most < method.dispersion / LOOSE_DISPERSION
    }
    if not loose:
        return []
    return [
        f"Pooling assumes that responses on impact have a variance of {method.dispersion:g} across units, "
        f"but their own estimates for {', '.join(loose)} have at most {max(loose.values()):.1g}. That "
        "assumption ('dispersion') widens the pooled band."
    ]


def finding(method: SignRestrictions, estimates: Estimates, labels: Labels) -> str:
    return peaks(estimates, labels, method.name)
