"""A program written against release 0.1: every public class, setting, table and documented model routine.

Never adapt it to a change in fiscalflow. It is what users wrote, and it has to go on working.
"""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import fiscalflow as ff

EXACT, BANDS, SAMPLED, LAYOUT = "exact", "bands", "sampled", "layout"
"""What is promised of a fit's numbers: estimates; those and the bands; posterior medians; only the rows."""

SHORT = {"horizon": 3, "draws": 60}
SAMPLE = {"dummies": ["1975Q2"], "exclude": [{"start": "1980Q1", "end": "1980Q3"}], "root_limit": 1.1}
POSTERIOR = {"horizon": 3, "draws": 400}
SIGNS = {"demand": {"y": "rises", "p": "rises"}, "supply": {"y": "rises", "p": "falls"}}
MONETARY = {
    "order": ["y", "p", "r"],
    "equations": {
        "demand": {"y(+1)": "free", "p(+1)": "free", "y": "free", "r": "free", "y(-1)": "free"},
        "prices": {"p(+1)": "free", "y": "free", "p": "free", "p(-1)": "free"},
        "rule": {"r": -1, "y(-1)": "free", "p(-1)": "free", "r(-1)": "free"},
    },
    "restrictions": [{"equation": "demand", "terms": {"p(+1)": 1, "r": 1}, "value": 0}],
    "policy": {"rule": {"y": 0.1, "p": 0.6}},
    "new_policy": {"rule": {"y": 0.1, "p": 1.2}},
}


@cache
def data(name):
    us = ff.read("statsmodels:macrodata")
    logs = 100 * np.log(us[["realgovt", "realgdp", "cpi"]]).set_axis(["g", "y", "p"], axis=1)
    growth = logs.diff().assign(r=us["tbilrate"], u=us["unemp"]).iloc[1:]
    levels = us.assign(tax=us["realgdp"] - us["realdpi"], spending=us["realgovt"], gdp=us["realgdp"])
    levels = levels.assign(t=levels["tax"], elasticity=np.linspace(1.8, 2.2, len(us)))
    halves = {"early": growth.iloc[:100], "late": growth.iloc[100:]}
    budget = logs.assign(t=logs["g"] + 100 * np.log(levels["tax"] / levels["gdp"] / 0.27), r=us["tbilrate"])
    gaps = us.assign(y=-2 * us["unemp"], p=us["infl"] / 4, r=us["tbilrate"] / 4)
    return {
        "growth": growth,
        "levels": levels,
        "dated": growth.to_timestamp(),
        "date column": growth.to_timestamp().rename_axis("date").reset_index(),
        "period column": growth.rename_axis("period").reset_index().astype({"period": str}),
        "dictionary": halves,
        "unit level": pd.concat(halves, names=["unit", "period"]),
        "unit column": pd.concat(halves, names=["unit", "period"]).reset_index(),
        "budget": budget.assign(debt=40 + 5 * np.sin(np.arange(len(us)) / 15) + us["unemp"]),
        "gaps": gaps.loc["1984Q1":"2007Q4"],
    }[name]


def _elasticities(**settings):
    return ff.BlanchardPerotti(**{"tax_elasticity": 2.08, **SHORT, **settings})


FITS = {
    "recursive": (lambda: ff.Recursive(**SHORT), "growth", EXACT),
    **{
        f"recursive, {replication}, {bands}": (
            lambda replication=replication, bands=bands: ff.Recursive(
                order=["g", "y", "p"],
                exogenous=["u"],
                shocks=["g", "p"],
                lags=3,
                trend_degree=1,
                level=0.9,
                replication=replication,
                bands=bands,
                **SAMPLE,
                **SHORT,
            ),
            "growth",
            BANDS,
        )
        for replication in ("bootstrap", "monte_carlo")
        for bands in ("bias_aware", "sd", "percentile")
    },
    **{
        f"recursive, {form}": (lambda: ff.Recursive(order=["y", "p"], bands="sd", **SHORT), form, BANDS)
        for form in ("dated", "date column", "period column", "dictionary", "unit level", "unit column")
    },
    "elasticities": (_elasticities, "levels", EXACT),
    **{
        f"elasticities, {bands}": (
            lambda bands=bands: _elasticities(bands=bands, quarter_dependence=True),
            "levels",
            BANDS,
        )
        for bands in ("bias_aware", "sd", "percentile")
    },
    "elasticities, every setting": (
        lambda: _elasticities(
            tax="t",
            spending="realgovt",
            output="realgdp",
            others=["realcons"],
            rates=["tbilrate"],
            tax_elasticity="elasticity",
            spending_elasticity=0.1,
            trend="deterministic",
            trend_degree=1,
            quarter_dependence=False,
            shocked_first=False,
            replication="bootstrap",
            bands="percentile",
            lags=2,
            level=0.9,
            **SAMPLE,
        ),
        "levels",
        BANDS,
    ),
    "elasticities, stochastic trend": (
        lambda: _elasticities(trend="stochastic", bands="sd", quarter_dependence=True),
        "levels",
        BANDS,
    ),
    "signs": (lambda: ff.SignRestrictions(shocks=SIGNS, order=["y", "p"], **POSTERIOR), "growth", SAMPLED),
    "signs, pair": (
        lambda: ff.SignRestrictions(shocks=SIGNS, order=["y", "p"], rotations="pair", **POSTERIOR),
        "growth",
        SAMPLED,
    ),
    "signs, pooled": (
        lambda: ff.SignRestrictions(shocks=SIGNS, order=["y", "p"], dispersion=0.2, **POSTERIOR),
        "dictionary",
        SAMPLED,
    ),
    "signs, every setting": (
        lambda: ff.SignRestrictions(
            shocks={"fiscal": {"g": {"sign": "rises", "horizons": [0, 1]}, "nominal": "unchanged"}},
            combinations={"nominal": {"y": 1, "p": 1}},
            scale_by={"fiscal": "g"},
            rotations="uniform",
            order=["g", "y", "p"],
            exogenous=["u"],
            lags=1,
            trend_degree=1,
            level=0.9,
            **SAMPLE,
            **POSTERIOR,
        ),
        "growth",
        LAYOUT,
    ),
    "simultaneous": (
        lambda: ff.Simultaneous(policy={"g": {"y": 0}}, fast=["r"], order=["g", "y", "r"], **POSTERIOR),
        "growth",
        SAMPLED,
    ),
    "simultaneous, equations": (
        lambda: ff.Simultaneous(
            equations={"g": {"y": 0.2}, "y": {"g": "free"}, "p": {"g": "free", "y": "free"}},
            order=["g", "y", "p"],
            exogenous=["u"],
            shocks=["g", "y"],
            sampler="auto",
            max_root=1.05,
            lags=1,
            trend_degree=1,
            level=0.9,
            **SAMPLE,
            **POSTERIOR,
        ),
        "growth",
        SAMPLED,
    ),
    "simultaneous, gibbs": (
        lambda: ff.Simultaneous(policy={"g": {"y": 0}}, order=["g", "y"], sampler="gibbs", **SHORT),
        "growth",
        LAYOUT,
    ),
    "simultaneous, debt": (
        lambda: ff.Simultaneous(
            policy={"g": {"y": 0, "p": -0.5}, "t": {"y": 1.85, "p": 1.25}},
            debt={"ratio": "debt", "spending": "g", "revenue": "t", "output": "y", "prices": "p"}
            | {"rate": "r", "log_scale": 100},
            sampler="importance",
            **POSTERIOR,
        ),
        "budget",
        SAMPLED,
    ),
    "switching": (
        lambda: ff.SwitchingRule(target="r", regressors=["p"], draws=1200, burn_in=300, threshold=2),
        "growth",
        SAMPLED,
    ),
    "switching, every setting": (
        lambda: ff.SwitchingRule(
            target="r",
            regressors=["p", "u"],
            switching=["p", "constant"],
            constant=True,
            switching_variance=True,
            regimes=3,
            threshold=1,
            prior={"mean": 0, "sd": 5, "variance": 1, "variance_weight": 3, "stay": 9, "move": 1},
            draws=200,
            chains=2,
            burn_in=50,
            thin=1,
            level=0.9,
        ),
        "growth",
        LAYOUT,
    ),
    "counterfactual": (lambda: ff.PolicyCounterfactual(**MONETARY, horizon=3, draws=400), "gaps", SAMPLED),
    "counterfactual, every setting": (
        lambda: ff.PolicyCounterfactual(
            **MONETARY,
            without_shocks={"rule": ["demand", "prices"], "prices": ["demand"]},
            without_past_shocks={"rule": []},
            tolerance=0.01,
            lags=2,
            trend_degree=1,
            level=0.9,
            dummies=["2001Q4"],
            exclude=[{"start": "1990Q3", "end": "1990Q4"}],
            root_limit=1.1,
            horizon=3,
            draws=200,
        ),
        "gaps",
        LAYOUT,
    ),
}
TABLES = ("responses", "parameters", "diagnostics", "variance_shares", "cumulative_multipliers", "regimes")
SAVED = ("elasticities", "switching")


@cache
def fit(name):
    method, frame, _ = FITS[name]
    return method().fit(data=data(frame), seed=3)


def tables(result):
    found = {"default": result.to_frame()}
    for name in TABLES:
        try:
            found[name] = result.to_frame(table=name)
        except ff.ConfigError:
            continue
    return found


def files_in(folder):
    """File name -> its columns, if it is a CSV file."""
    return {
        path.relative_to(folder).as_posix(): list(pd.read_csv(path)) if path.suffix == ".csv" else []
        for path in sorted(Path(folder).rglob("*.*"))
    }


def saved_files(result):
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder=folder)
        return files_in(folder)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        long, wide, book = (Path(folder, name) for name in ("long.txt", "wide.csv", "book.xlsx"))
        long.write_text(
            "Účty\nkdy|kde|co|kolik|vydání\n01/01/99|Cal|HDP|1,5|a\n01/04/99|Cal|HDP|9|a\n"
            "01/04/99|Cal|HDP|2,5|a\n01/07/99|Cal|HDP|-999|a\n01/01/99|GA|HDP|4|a\n01/01/99|GA|HDP|7|b\n",
            encoding="cp1250",
        )
        wide.write_text("Date;GDP;CPI\n01/01/1999;1,234;7\n01/04/1999;1,250;8\n")
        with pd.ExcelWriter(book) as sheets:
            for number, sheet in enumerate(("old", "new")):
                table = pd.DataFrame({"year": [1999, 2000], "DE": [1, 2], "FR": [3, 4 + number]})
                table.to_excel(sheets, sheet_name=sheet, index=False)
        frames = {
            "long": ff.read(
                path=long,
                citation="Invented",
                variables={"gdp": {"name": "HDP", "scale": 1000}},
                where={"vydání": "a"},
                encoding="cp1250",
                delimiter="|",
                header_row=2,
                period_column="kdy",
                unit_column="kde",
                variable_column="co",
                value_column="kolik",
                decimal=",",
                missing=["-999"],
                date_order="dmy",
                frequency="Q",
                first_year=1950,
                areas="states",
                unit_names={"Cal": "US-CA"},
                duplicates="last",
            ),
            "wide": ff.read(str(wide), ["GDP"], decimal=".", date_order="dmy", unit="Germany"),
            "default unit": ff.read(wide, columns=["CPI"], decimal=".", date_order="dmy", default_unit="FR"),
            "workbook": ff.read(book, sheet="new", variable="gdp"),
        }
    return {name: frame.reset_index().astype({"period": str}) for name, frame in frames.items()}


def sign_routines():
    import fiscalflow.models.signs.weights  # noqa: F401
    from fiscalflow.models.signs.panel import pool_signs
    from fiscalflow.models.signs.restrictions import Restriction
    from fiscalflow.models.signs.sampler import NoRotationError, acceptance_share, sample_signs
    from fiscalflow.models.var import fit_var

    rng = np.random.default_rng(1)
    first, second = (fit_var(rng.standard_normal((80, 3)), lags=1) for _ in range(2))
    signs = [Restriction("tax cut", 1, -1, label="revenue"), Restriction("tax cut", 2, 1, label="output")]
    zero = [
        Restriction("balanced", 0, 1, horizons=(0, 1), label="spending"),
        Restriction("balanced", (1, -1, 0), 0, label="the deficit"),
    ]
    exact = sample_signs(first, zero + signs, np.random.default_rng(2), draws=100, steps=3)
    search = {"posterior": False, "rotations": "pair", "tolerance": 0.2}
    pair = sample_signs(first, signs, np.random.default_rng(2), draws=50, steps=3, budget=10**5, **search)
    draws = sample_signs(first, signs, np.random.default_rng(2), draws=100, steps=3)
    panel = pool_signs(
        {"a": first, "b": second}, signs, np.random.default_rng(2), dispersion=0.2, draws=100, steps=3
    )
    return {
        "fit": [first.coefficients, first.covariance, first.lag_matrices, first.residuals[:3]],
        "band": [draws.band().estimate, draws.band().lower, draws.band().upper],
        "diagnostics": [draws.acceptance, draws.tried, draws.effective_draws, *draws.failure_rates.values()],
        "share": [acceptance_share(first, signs, np.random.default_rng(2), tries=2000)],
        "shapes": [exact.band().estimate.shape, pair.band().estimate.shape],
        "pooled": [panel.single["a"].responses.estimate, len(panel.left_out), panel.pooled is not None],
        "error": [issubclass(NoRotationError, ff.ModelError)],
    }


def counterfactual_routines():
    from fiscalflow.models.counterfactual.equilibrium import Equilibrium
    from fiscalflow.models.counterfactual.mapping import Experiment, policy_counterfactual
    from fiscalflow.models.counterfactual.moments import history, stationary_moments
    from fiscalflow.models.counterfactual.posterior import counterfactual_posterior
    from fiscalflow.models.counterfactual.restrictions import FREE, Restriction, fixed
    from fiscalflow.models.counterfactual.system import Policy, Structure, solve
    from fiscalflow.models.counterfactual.wald import wald_test
    from fiscalflow.models.var import fit_var

    model = Structure(
        forward=[[0.7, 0.5, 0], [0, 0.65, 0], [0, 0, 0]],
        current=[[-1, 0, -0.5], [0.1, -1, 0], [0, 0, -1]],
        lagged=np.diag([0.3, 0.3, 0.6]),
        shocks=np.eye(3),
        persistence=np.diag([0.8, 0.5, 0.1]),
    )
    dovish, hawkish = (Policy(current=[[0, 0, 0], [0, 0, 0], [0.1, slope, 0]]) for slope in (0.6, 1.2))
    solution = solve(structure=model, policy=dovish)
    observed = solution.equilibrium
    var, x = (observed.lag_matrices, observed.covariance), FREE
    zeros = fixed(
        forward=[[x, x, 0], [0, x, 0], [0, 0, 0]],
        current=[[x, 0, x], [x, x, 0], [0, 0, -1]],
        lagged=[[x, 0, 0], [0, x, 0], [x, x, x]],
    )
    short = policy_counterfactual(*var, Experiment(dovish, hawkish, zeros))
    enough = [*zeros, Restriction(0, {("forward", 1): 1, ("current", 2): 1})]
    experiment = Experiment(dovish, hawkish, enough, removed=(), tolerance=1e-7)
    found = policy_counterfactual(*var, experiment)
    surplus = replace(experiment, restrictions=[*enough, Restriction(2, {("lagged", 0): 1})])
    pinned = policy_counterfactual(
        lag_matrices=var[0], covariance=var[1], experiment=experiment, pin=observed.transition
    )
    rng = np.random.default_rng(1)
    before, after = (
        fit_var(history(economy, economy, rng.standard_normal((1, 1, 2000, 3)), reform=0)[0, 0], 2)
        for economy in (pinned.actual, pinned.counterfactual)
    )
    posterior = counterfactual_posterior(fit=before, experiment=experiment, draws=40, rng=rng)
    wald = wald_test(before=before, after=after, experiment=experiment, policy_errors=None)
    free = np.full((3, 3), x)
    return {
        "solution": [observed.transition, observed.impact, *var, observed.responses(steps=3)],
        "roots": [np.sort(abs(solution.roots))[:3], isinstance(observed, Equilibrium)],
        "words": [short.shortfall(), found.verdict(), str(solution.verdict)],
        "statuses": [np.sort(found.status), np.sort(short.missing, axis=None), found.structure.shape],
        "identification": [np.sort(found.identification.shocks_missing)],
        "unique": [policy_counterfactual(*var, surplus).unique().covariance],
        "pinned": [pinned.actual.transition, pinned.counterfactual.transition],
        "moments": [
            history(pinned.actual, pinned.counterfactual, np.ones((1, 1, 3, 3)), 1),
            *stationary_moments(pinned.actual, np.ones(3), np.ones((1, 3, 3, 3))),
        ],
        "posterior": [posterior.share, posterior.band(posterior.kept.counterfactual.transition).estimate],
        "wald": [wald.delta_p_value, np.sort(wald.statistics), 0 <= wald.p_value <= 1, wald.distance >= 0],
        "blocks": [len(fixed(shocks=free, past_shocks=free, impact=free))],
    }


def elasticity_routines():
    from fiscalflow.models.elasticity.estimation import estimate_fiscal_var

    levels = data("levels")[["tax", "spending", "gdp", "tbilrate"]]
    model = estimate_fiscal_var(
        levels.to_numpy(),
        [2.08, 0],
        np.random.default_rng(1),
        quarters=levels.index.quarter,
        lags=2,
        trend="stochastic",
        trend_degree=2,
        drift_decay=0.05,
        quarter_dependence=True,
        dummies=[65],
        keep=levels.index.year != 1980,
        cointegration=[1, -1, 0, 0],
        response_elasticities=[2.0, None],
        unlogged=[3],
        steps=4,
        draws=60,
        method="bootstrap",
        band="sd",
        level=0.9,
    )
    bands = model.responses("first"), model.multipliers(), model.output_effects(), model.cross_effects()
    return {
        "bands": [part for band in bands for part in (band.estimate, band.lower, band.upper)],
        "model": [model.shares, model.largest_root],
    }


ROUTINES = {
    "signs": sign_routines,
    "counterfactual": counterfactual_routines,
    "elasticity": elasticity_routines,
}
