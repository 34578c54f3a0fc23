"""A program written against commit 505fc95: every class, setting, table and hook that it added.

Never adapt it to a change in fiscalflow. It is what users wrote, and it has to go on working.
"""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field
from release.program_32415eb import BANDS, EXACT, LAYOUT, MONETARY, SAMPLED, files_in
from release.program_32415eb import data as earlier_data

import fiscalflow as ff
from fiscalflow.methods.structural_var import StructuralVar
from fiscalflow.methods.var_method import Bootstrap
from fiscalflow.models.bands import Band
from fiscalflow.models.draws import Draws
from fiscalflow.models.var import lag_matrices
from fiscalflow.results import style
from fiscalflow.results.exhibits import Figure, Table
from fiscalflow.results.summary import Summary

SHORT = {"horizon": 3, "draws": 60, "lags": 1}
SPENDING = {"output": "y", "spending": "g"}
VAR = {"order": ["g", "y"], "fiscal": SPENDING, **SHORT}
PROJECTION = {"outcomes": ["y", "g"], "impulse": "g", "horizon": 3, "lags": 1}
UNITS = ("AT", "BE", "DE", "ES", "FR", "IT")


def economy(seed):
    """Logs times 100 of spending, taxes and output, with an instrument for each of the first two."""
    shocks = np.random.default_rng(seed).standard_normal((6, 120))
    g, t, y, noise, other, x = shocks
    gaps = np.column_stack([2 * g, 2 * t + 0.4 * g + y, 0.4 * g - 0.2 * t + 0.5 * y])
    for row in range(1, len(gaps)):
        gaps[row] += 0.6 * gaps[row - 1]
    periods = pd.period_range("1990Q1", periods=len(gaps), freq="Q")
    frame = pd.DataFrame(gaps + 100 * np.log([200, 220, 1000]), periods, ["g", "t", "y"])
    return frame.assign(
        news=g + 0.3 * noise,
        law=t + 0.3 * other,
        x=x,
        slack=(np.arange(len(gaps)) // 10 + seed) % 2,
        exposure=1 + seed / 4,
        share=0.2,
        debt=60.0 + seed,
    )


@cache
def data(name):
    one = economy(1)
    return {
        "one": one,
        "levels": np.exp(one[["t", "g", "y"]] / 100).set_axis(["tax", "spending", "gdp"], axis=1),
        "growth": one.assign(g=one["g"].diff() / 100, y=4 * one["y"].diff() / 100).iloc[1:],
        "two": {unit: economy(seed) for seed, unit in enumerate(UNITS[:2])},
        "six": {unit: economy(seed) for seed, unit in enumerate(UNITS)},
        "gaps": earlier_data("gaps"),
    }[name]


class LongRun(ff.VarMethod):
    """The manual's example."""

    title: ClassVar[str] = "Long-run VAR"
    question: ClassVar[str] = "Which shocks have lasting effects?"

    names: tuple[str, ...] = Field(description="A name for each shock.")

    def endogenous(self, available):
        return ["g", "y"]

    def estimate(self, frame, rng):
        design = self.design(frame)

        def impact(draws):
            gap = np.eye(frame.shape[1]) - lag_matrices(draws.coefficients, design.lags).sum(axis=1)
            lasting = np.linalg.inv(gap)
            return gap @ np.linalg.cholesky(lasting @ draws.covariances @ lasting.swapaxes(1, 2))

        draws = Draws.posterior(design.fit, self.draws, rng).identify(impact)
        return self.svar(design, draws, self.names)


class OwnCholesky(Bootstrap, StructuralVar):
    def estimate(self, frame, rng):
        design = self.design(frame)
        draws = self.draw(design, rng).identify(lambda draws: np.linalg.cholesky(draws.covariances))
        return self.svar(design, draws, design.variables)

    def record(self, model, out):
        super().record(model, out)
        out.note(self.sizes_in_words(model))


CALLED = set()
"""The hooks of `EveryHook` that have been called."""
HOOKS = (
    *("fit", "estimate", "columns", "partial_columns", "kept", "modelled", "numbers_a_draw"),
    *("with_transforms", "for_unit", "check", "record", "joint", "stream", "pools", "keep", "combine"),
    *("band", "finding", "brief", "tables", "figures"),
)


class EveryHook(ff.Method):
    """The mean of output, by a method that overrides every step and uses all that each is handed."""

    name: ClassVar[str] = "means"
    title: ClassVar[str] = "Means"
    question: ClassVar[str] = "How large is output?"

    together: bool = False
    shift: float = 0.0

    def fit(self, data, seed=1):
        CALLED.add("fit")
        return super().fit(data, seed)

    def columns(self, available):
        CALLED.add("columns")
        return [name for name in super().columns(available) if name in ("y", "x")]

    def partial_columns(self):
        CALLED.add("partial_columns")
        return [*super().partial_columns(), "x"]

    def kept(self, periods):
        CALLED.add("kept")
        assert len(periods[super().kept(periods)]) == len(periods)
        return np.asarray(periods.year != 1995)

    def modelled(self, frame):
        CALLED.add("modelled")
        assert list(super().modelled(frame)) == ["y"]
        return frame[["y"]]

    def numbers_a_draw(self, columns):
        CALLED.add("numbers_a_draw")
        return super().numbers_a_draw(columns) + len(columns)

    def with_transforms(self, transforms):
        CALLED.add("with_transforms")
        return super().with_transforms(transforms)

    def for_unit(self, periods, every):
        CALLED.add("for_unit")
        return super().for_unit(periods, every).model_copy(update={"shift": len(every) / len(periods)})

    def check(self, frame):
        CALLED.add("check")
        return [*super().check(frame), "A warning from check."]

    @property
    def joint(self):
        CALLED.add("joint")
        return self.together or super().joint

    @property
    def pools(self):
        CALLED.add("pools")
        return not self.together or super().pools

    def stream(self, streams, unit, units):
        CALLED.add("stream")
        assert isinstance(super().stream(streams, unit, units), np.random.Generator)
        return streams(f"{unit} of {len(units)}")

    def estimate(self, frame, rng):
        CALLED.add("estimate")
        assert list(frame.index.names) == ["unit", "period"] or not self.together
        return {"mean": frame["y"].mean() + self.shift, "noise": rng.random()}

    def record(self, model, out):
        CALLED.add("record")
        path = Band.around(model["mean"] * 0.5 ** np.arange(3)[:, None, None], 0.1)
        out.response_measures["y"] = f"{out.measure('y')}, halved"
        out.responses(["level"], ["y"], path)
        if not out.pooled:
            out.responses(["level"], ["y"], path.map(np.negative), spec="negative", unit=out.unit)
        out.parameter("mean", Band.around(model["mean"], 0.5), rows=len(out.frame))
        out.parameter("noise", model["noise"])
        out.table("halves", path[:, 0, 0], horizon=range(3))
        out.table("named", {"estimate": np.arange(2.0)}, variable=["y", "x"])
        about = {"spec": out.spec, "unit": out.unit, "several": out.several, "pooled": out.pooled}
        about |= {"measure": out.response_measure("y"), "measures": len(out.measures)}
        out.rows("about", pd.DataFrame([{"unit": out.unit, "variable": str(about)}]))
        out.recorder.detail("direct", pd.DataFrame({"unit": [out.unit], "estimate": [1.0]}))
        out.numbers["observations"] = len(out.frame)
        out.note("A note for all.", "A second note.", topic="halves")
        out.unit_note("A note for one.", topic="halves")
        out.warn("A warning from record.", "A second warning.", topic="halves")

    def keep(self, model, out):
        CALLED.add("keep")
        super().keep(model, out)
        out.kept["mean"] = np.array([model["mean"]])

    def combine(self, kept, out):
        CALLED.add("combine")
        super().combine(kept, out)
        mean = np.mean([arrays["mean"] for arrays in kept.values()])
        out.parameter("mean", Band.around(mean, 0.25))
        for unit in (out.unit, *kept):
            out.responses(["level"], ["y"], Band.around(np.full((3, 1, 1), mean), 0.1), unit=unit)

    @property
    def band(self):
        CALLED.add("band")
        return super().band.replace("posterior", "home-made")

    def finding(self, shown, unit):
        CALLED.add("finding")
        assert super().finding(shown, unit) == shown.peaks(unit) == shown.peaks(unit, variable="y")
        assert shown.method.name == "means" and isinstance(shown.labels, dict) and not shown.corrected
        assert set(shown.units_with("responses")) <= set(shown.units) <= set(shown.all_units)
        assert shown.several == (len(shown.all_units) > 1) and "first" in shown.diagnostics
        assert len(shown.estimates.parameters) and "halves" in shown.estimates.details
        assert shown.picking("level", ["y"], None).picked == {"shock": ["level"], "variable": ["y"]}
        assert "home-made" in shown.in_brackets and shown.sample(unit).startswith(shown.place(unit))
        words = shown.frequency, shown.periods, shown.over(7), shown.after(1), shown.label("y"), shown.line
        return f"Our finding: {'; '.join(words)}."

    def brief(self, shown, summary):
        CALLED.add("brief")
        assert isinstance(summary, Summary) and summary.question == self.question
        return replace(super().brief(shown, summary), title="Our title", headlines={"Mean": 1.0})

    def tables(self, shown):
        CALLED.add("tables")
        rows = shown.rows("responses").query("spec == 'means'")
        wide = shown.across(rows, ["unit", "variable"], "horizon", rows["estimate"]).rename(columns=str)
        return [
            *super().tables(shown),
            shown.table("wide", "Our wide table", rows, wide, notes=["A note."], topics=["halves"]),
            shown.by_horizon(
                "cells", "Our cells", rows, ["variable"], ["A note."], ["halves"], lambda row: "cell", [1]
            ),
            Table(name="table_plain", title="Our plain table", frame=rows, display=wide, decimals=1),
        ]

    def figures(self, shown, unit):
        CALLED.add("figures")

        def canvas():
            path = shown.rows("responses", unit).query("spec == 'means'").set_index("horizon")
            figure, axes = style.grid(1, 2, x=shown.periods, y="Level", panel_height=1.5)
            style.response(axes[0, 0], path, label="Path", band_label=self.band, style=1)
            style.line(axes[0, 1], path.index, path["estimate"], label="Line", style=2)
            style.band(axes[0, 1], path.index, path["lower"], path["upper"], label="Band", style=2)
            style.zero_line(axes[0, 1])
            return figure

        return super().figures(shown, unit) | {
            "ours": lambda name: shown.figure(name, "Ours", unit, canvas(), ["A note."], ["halves"]),
            "bare": lambda name: Figure(name=name, title="Bare", figure=canvas(), notes=("A note.",)),
        }


def _projection(**settings):
    return lambda: ff.LocalProjection(**PROJECTION | settings)


PRIOR = {
    "tightness": 0.3,
    "sum_of_coefficients": 5.0,
    "single_unit_root": True,
    "stationary": ["x"],
    "scales": {"g": 4, "y": 0.4, "x": 1},
    "initial": {"g": 530, "y": 690, "x": 0},
}
EVENT = {"shock": "boost", "period": "1996Q1", "until": "1996Q1", "sign": "negative", "variable": "g"}
EVERY_VAR = {"seasonal_dummies": True, "outlier_limit": 9, "discount_rate": 4, "max_lags": 3, "lags": "bic"}
FITS = {
    "fiscal": (lambda: ff.Recursive(**VAR | EVERY_VAR, shock_size="percent_of_gdp"), "one", BANDS),
    "blocks": (
        lambda: ff.Recursive(
            order=["g", "t", "y"],
            fiscal={"output": "y", "spending": ["g"], "tax": ["t"], "shares": {"g": "share", "t": 0.22}},
            exogenous=["x"],
            shock_size="unit",
            replication="moving_block",
            bands="bias_corrected",
            **SHORT | {"lags": "hq", "max_lags": 2},
        ),
        "one",
        BANDS,
    ),
    "differences": (
        lambda: ff.Recursive(
            **VAR | {"fiscal": SPENDING | {"shares": {"g": 0.2}, "log_scale": 1}, "lags": "aic"},
            differenced=["g", "y"],
            annualised=["y"],
        ),
        "growth",
        BANDS,
    ),
    "minnesota": (
        lambda: ff.Recursive(order=["g", "y", "x"], prior="minnesota", minnesota=PRIOR, **SHORT),
        "one",
        LAYOUT,
    ),
    "pooled": (lambda: ff.Recursive(**VAR, pooling=True, shocks=["g"]), "six", LAYOUT),
    "two units": (lambda: ff.Recursive(**VAR), "two", BANDS),
    "elasticities": (
        lambda: ff.BlanchardPerotti(tax_elasticity=2, drift_decay=0.05, exogenous=[], **SHORT | EVERY_VAR),
        "levels",
        BANDS,
    ),
    "proxy": (
        lambda: ff.ProxySvar(
            instruments={"t": "law"},
            order=["t", "g", "y"],
            fiscal={"output": "y", "tax": "t"},
            centre="events",
            block_length=8,
            replication="moving_block",
            **SHORT,
        ),
        "one",
        BANDS,
    ),
    "two proxies": (
        lambda: ff.ProxySvar(
            instruments={"g": "news", "t": "law"}, order=["g", "t", "y"], shocks=["t"], centre="all", **SHORT
        ),
        "one",
        BANDS,
    ),
    "narrative": (
        lambda: ff.SignRestrictions(
            shocks={"boost": {"g": {"sign": "rises", "horizons": "0-1"}, "y": "rises"}},
            narrative=[EVENT | {"contribution": "largest"}],
            scale_by={"boost": "g"},
            pooling=False,
            **VAR | {"draws": 200},
        ),
        "one",
        SAMPLED,
    ),
    "simultaneous": (
        lambda: ff.Simultaneous(policy={"g": {"y": 0}}, small_sample_correction=False, **VAR),
        "one",
        LAYOUT,
    ),
    "switching": (
        lambda: ff.SwitchingRule(
            target="t",
            regressors=["y"],
            exclude=[{"start": "1995Q1", "end": "1995Q4"}],
            outlier_limit=9,
            draws=200,
            burn_in=50,
        ),
        "one",
        LAYOUT,
    ),
    "counterfactual": (
        lambda: ff.PolicyCounterfactual(**MONETARY, horizon=3, draws=100, seasonal_dummies=True),
        "gaps",
        LAYOUT,
    ),
    "projection": (_projection(cumulative=True, fiscal=SPENDING, discount_rate=4), "one", EXACT),
    "projection, states": (
        _projection(
            instruments=["news"],
            controls=["t"],
            exogenous=["x"],
            state="slack",
            cumulative=True,
            responses_to="instrument",
            errors="hac",
            bandwidth=4,
            trend_degree=1,
            seasonal_dummies=True,
            dummies=["2001Q1"],
            exclude=[{"start": "1995Q1", "end": "1995Q4"}],
            level=0.9,
            outlier_limit=9,
            draws=50,
        ),
        "one",
        BANDS,
    ),
    "projection, robust": (
        _projection(lag_augmentation=True, errors="robust", lags="bic", max_lags=2),
        "one",
        BANDS,
    ),
    "projection, automatic": (_projection(errors="hac", bandwidth="auto"), "one", BANDS),
    "projection, panel": (
        _projection(unit_effects=True, errors="driscoll_kraay", bandwidth="horizon"),
        "six",
        BANDS,
    ),
    "projection, exposure": (
        _projection(instruments=["news"], exposure="exposure", time_effects=True, errors="cluster"),
        "six",
        BANDS,
    ),
    "projection, by unit": (
        _projection(instruments=["news"], instruments_by_unit=True, unit_effects=True),
        "two",
        EXACT,
    ),
    "projection, pooled": (_projection(cumulative=True, fiscal=SPENDING, pooling=True), "two", LAYOUT),
    "own VAR": (lambda: LongRun(names=["supply", "demand"], **SHORT | {"draws": 200}), "one", SAMPLED),
    "own bootstrap": (lambda: OwnCholesky(**VAR, shock_size="unit"), "one", BANDS),
    "every hook": (EveryHook, "one", BANDS),
    "every hook, pooled": (EveryHook, "two", BANDS),
    "every hook, joint": (lambda: EveryHook(together=True), "two", BANDS),
}
BUDGET = {"debt_ratio": 60, "interest_rate": 3, "growth_rate": 4, "budget_response": 0.4}
ANALYSES = {
    "scenario": (
        lambda: fit("fiscal").scenario({"g": [-0.2, None, -0.2]}, shock="g", horizon=5, budget=BUDGET),
        BANDS,
    ),
    "scenarios": (
        lambda: fit("blocks").scenarios(
            {
                "Cut": {"g": [-0.2]},
                "Both": {"paths": {"g": [-0.1], "t": [0.1]}, "shock": {"g": "g", "t": "t"}},
            },
            budget={"debt_ratio": "debt", "interest_rate": 3, "growth_rate": 4},
        ),
        BANDS,
    ),
    "scenario, pooled": (
        lambda: fit("pooled").scenario(
            {"g": [-0.2]}, budget=BUDGET | {"debt_ratio": dict.fromkeys(UNITS, 70)}
        ),
        LAYOUT,
    ),
    "forecast": (
        lambda: fit("blocks").forecast(3, exogenous={"x": [0, 1, 0]}, scenario={"g": [-0.2]}, shock="g"),
        EXACT,
    ),
    "robustness": (
        lambda: fit("fiscal").robustness(
            {
                "Two lags": {"lags": 2},
                "Later": {"sample": {"start": "1995Q1"}, "settings": {"trend_degree": 1}},
                "Other data": {"data": economy(2)},
                "Other method": ff.Recursive(**VAR | {"lags": 3}),
                "Changed method": {"method": ff.Recursive(**VAR), "lags": 4},
            },
            compare={"horizon": 3},
        ),
        EXACT,
    ),
    "robustness, a response": (
        lambda: fit("fiscal").robustness({"Two": {"lags": 2}}, compare={"shock": "g", "variable": "y"}),
        EXACT,
    ),
}
FITS |= {name: (make, None, promise) for name, (make, promise) in ANALYSES.items()}
SAVED = ("scenario", "every hook", "projection, states")


@cache
def fit(name):
    make, frame, _ = FITS[name]
    return make().fit(data(frame), seed=3) if frame else make()


def tables(result):
    if not isinstance(result, ff.Result):
        return {"default": result.to_frame()}
    names = repr(result).removesuffix(">").partition("tables ")[2].split(", ")
    found = {name: result.to_frame(name) for name in names}
    return {  # one period stands for all
        name: rows[rows["period"].astype(str) == "2005Q3"] if "period" in rows else rows
        for name, rows in found.items()
    }


def saved_files(result):
    with tempfile.TemporaryDirectory() as folder:
        result.save(Path(folder), for_paper=True, width="12cm", formats=["svg", "csv"])
        return files_in(folder)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "counted.csv")
        path.write_text("date,gdp\n36161,1\n36251,2\n36342,3\n")
        return {"counted": ff.read(path, dates_from="excel").reset_index().astype({"period": str})}


def fitted_model():
    model = fit("fiscal").models["data"]
    draws = model.draws
    own = draws.band(lambda some: model.paths(some)[:, :, 1, 0].mean(axis=1), level=0.9)
    bands = own, model.responses(), model.variance_shares(), model.multipliers()
    rule, policy = (fit(name).models["data"] for name in ("switching", "counterfactual"))
    return {
        "labels": [
            model.variables,
            model.shock_names,
            model.periods.astype(str),
            [isinstance(model, ff.Svar)],
        ],
        "arrays": [model.residuals[:3], model.shocks[:3], model.weights, model.design.fit.coefficients],
        "draws": [draws.coefficients[:2], draws.covariances[:2], draws.impact[:2]],
        "points": [draws.estimate.coefficients, draws.source.coefficients],
        "bands": [part for band in bands for part in (band.estimate, band.lower, band.upper, band.sd)],
        "others": [[part is not None for part in (rule.rule, rule.draws, policy.fit, policy.kept)]],
        "weights": [policy.weights.sum() > 0],
        "units": [list(fit(name).models) for name in ("two units", "projection, panel")],
    }


def own_method():
    CALLED.clear()
    method = EveryHook().with_transforms({"y": "log100"})
    result = method.fit(data("two"))
    text = result.summary()
    said = ("Our title", "Our finding", "Our wide table", "Our cells", "Our plain table", "A note for all.")
    warned = ("AT: A warning from check.", "BE: A warning from record.", "BE: A second warning.")
    drawn = [fit("every hook").plot(name) for name in ("ours", "bare")]
    finding = " ".join(text.split()).partition("Our finding: ")[2].partition(".")[0]
    return {
        "hooks": [sorted(CALLED), [set(HOOKS) == CALLED]],
        "words": [[words in text for words in said], [words in result.warnings for words in warned], finding],
        "notes": [["AT: A note for one." in result.notes, "<table" in result._repr_html_()]],
        "drawn": [figure.axes[1].lines[0].get_ydata() for figure in drawn],
        "names": [OwnCholesky.name, OwnCholesky.title, LongRun.name],
    }


def picking():
    figure = fit("two units").plot("responses", shocks="g", variables=["y"], units=["AT", "BE"])
    cut = fit("scenario")
    texts = cut.summary(), *cut.warnings, *cut.notes
    return {"drawn": [len(figure.axes), bool(cut.plot().axes), all(isinstance(text, str) for text in texts)]}


ROUTINES = {"fitted model": fitted_model, "own method": own_method, "picking": picking}
