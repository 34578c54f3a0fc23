"""Tax and spending shocks from known elasticities."""

import numpy as np
import pandas as pd

from fiscalflow.methods.checks import check_var, dummy_positions, kept_periods, var_design
from fiscalflow.methods.methods import BlanchardPerotti
from fiscalflow.methods.run import Run
from fiscalflow.methods.wording import Labels, peaks
from fiscalflow.models.elasticity.estimation import estimate_fiscal_var
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.var_design import observation_rows
from fiscalflow.panels.transforms import log
from fiscalflow.results.estimates import Estimates

SHOCKS = ("tax", "spending")
_USUAL_SHARES = (0.01, 0.6)


def check(method: BlanchardPerotti, frame: pd.DataFrame) -> list[str]:
    keep = kept_periods(frame.index, method)
    logs = frame.copy()
    for name in set(method.variables) - set(method.rates):
        logs[name] = log(frame[name].where(keep, 1.0), f"'{name}' (give levels, not logs)")
    var_design(logs, method, method.variables, method.trend_degree * (method.trend == "deterministic"))
    model = _estimate(method, frame, np.random.default_rng(0), draws=2)
    warnings = check_var(model.form.design, method, model.largest_root)
    for name, share in zip(method.variables[:2], model.shares, strict=False):
        if not _USUAL_SHARES[0] < share < _USUAL_SHARES[1]:
            warnings.append(
                f"'{name}' averages {share:.3g} times '{method.output}'. Multipliers are right only if "
                "both are levels, not logs, in the same units."
            )
    return warnings


def _estimate(
    method: BlanchardPerotti, frame: pd.DataFrame, rng: np.random.Generator, draws: int
) -> FiscalVar:
    keep, count = kept_periods(frame.index, method), len(method.variables)
    quarterly = frame.index.freqstr.startswith("Q")
    elasticities = (method.tax_elasticity, method.spending_elasticity)
    return estimate_fiscal_var(
        frame[method.variables].to_numpy(),
        [frame[item].to_numpy() if isinstance(item, str) else item for item in elasticities],
        rng,
        quarters=frame.index.quarter if quarterly else None,
        quarter_dependence=quarterly and method.quarter_dependence,
        lags=method.lags,
        trend=method.trend,
        trend_degree=method.trend_degree,
        dummies=dummy_positions(frame.index, method, observation_rows(keep, method.lags)),
        keep=keep,
        unlogged=range(count - len(method.rates), count),
        steps=method.horizon + 1,
        draws=draws,
        method=method.replication,
        band=method.bands,
        level=method.level,
    )


def record(method: BlanchardPerotti, run: Run) -> None:
    measures = dict.fromkeys(method.variables, "per unit of the shock")
    measures |= dict.fromkeys(method.rates, "per 1% of output")
    run.recorder.note(
        run.spec, "Responses are currency per unit of currency of the shock, at mean shares of output."
    )
    for unit, frame in run.frames.items():
        # The paper's study names its streams so. The same data and seed then give the same bands.
        rng = run.streams("dt" if method.trend == "deterministic" else "st")
        model = _estimate(method, frame, rng, method.draws)
        run.recorder.note(
            run.spec,
            (f"{unit}: " if len(run.frames) > 1 else "")
            + f"Taxes average {model.shares[0]:.1%} of output and spending {model.shares[1]:.1%}.",
            unit=unit,
        )
        responses = model.responses("first" if method.shocked_first else "last")
        run.responses(unit, SHOCKS, method.variables, responses, measures=measures)
        output, cross = model.output_effects(), model.cross_effects()
        for name, band in {"c1": output[0], "c2": output[1], "a2": cross[0, 1], "b2": cross[1, 0]}.items():
            run.recorder.parameter(run.spec, unit, name, band)
        multipliers = model.multipliers()
        for at, shock in enumerate(SHOCKS):
            columns = {name: getattr(multipliers, name)[:, at] for name in ("estimate", "lower", "upper")}
            table = pd.DataFrame({"horizon": range(method.horizon + 1), **columns})
            run.recorder.detail("cumulative_multipliers", table, unit=unit, shock=shock)
        run.diagnostics(unit, model.form.design.fit, largest_root=model.largest_root)
    run.recorder.note(
        run.spec,
        "c1 and c2 are the effects of taxes and spending on output within the period; a2 is that of spending "
        "on taxes, and b2 the reverse, each when the other is zero.",
    )


def finding(method: BlanchardPerotti, estimates: Estimates, labels: Labels) -> str:
    return peaks(estimates, labels, method.name, method.output)
