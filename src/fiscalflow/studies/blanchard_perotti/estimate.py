"""Every specification of the study. Each takes a fraction of a second, so none is a task of its own."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import correlation

import numpy as np
import pandas as pd

from fiscalflow.methods.checks.settings import fractions_for_percent
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.instruments import adjusted_residuals, textbook_regressions
from fiscalflow.models.errors import ModelError
from fiscalflow.models.specification_tests import dickey_fuller, engle_granger, phillips_perron
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.blanchard_perotti import variants
from fiscalflow.studies.blanchard_perotti.panel import US, VARIABLES, net_tax_note
from fiscalflow.studies.blanchard_perotti.settings import Elasticity, Settings
from fiscalflow.studies.blanchard_perotti.specification import SOURCES, TAX_EFFECT, TRENDS, Specification
from fiscalflow.studies.blanchard_perotti.tax_elasticity import (
    Bases,
    estimate_bases,
    implied_income_elasticity,
    net_tax_elasticity,
)
from fiscalflow.studies.guards import doubts, exclusion_notes
from fiscalflow.tasks import Arrays, Streams, Task
from fiscalflow.words import listed

_WITHOUT_BASES = ", which the tax elasticity needs; to do without, give 'tax_elasticity' (the paper has 2.08)"


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    return {}


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    bases = None
    if "bases" in panels:
        logs = panels["bases"].frame
        logs = logs[outside(logs.index, settings.exclude)].reindex(logs.index)
        bases = estimate_bases(logs, settings.elasticity)

    def specifications(panel: str, suffix: str, *skips: str) -> Iterator[Specification]:
        """Both trends on one panel, or a skip of the specifications with these suffixes."""
        fixed = settings.tax_elasticity
        for name in (panel, *(["bases"] if fixed is None and panel != "authors" else [])):
            if name not in panels:
                reason = panels.skips[name]
                if name == "bases":
                    reason = replace(reason, text=reason.text + _WITHOUT_BASES)
                for spec in (trend + skip for trend in TRENDS for skip in skips or [suffix]):
                    recorder.skip(spec, reason)
                return
        frame = panels[panel].frame.loc[settings.fifties.start if panel == "history" else None :]
        if fixed is not None:
            frame = frame.assign(elasticity=fixed)
        elif bases and panel != "authors":
            frame = frame.assign(elasticity=net_tax_elasticity(frame, bases, settings.elasticity))
        notes = [*_describe(frame, panel, settings), *panels[panel].remarks]
        notes += [replace(note, warning=True) for note in fractions_for_percent(settings)]
        for trend in TRENDS:
            yield Specification(trend, suffix, frame, notes, settings, streams, recorder)

    for panel, suffix in {"accounts": "", **({"authors": "_authors"} if settings.authors else {})}.items():
        for spec in specifications(panel, suffix):
            try:
                model = _benchmark(spec)
            except ModelError as error:
                # The authors' series end early, and must not stop a later sample on today's accounts.
                if not (suffix and panels[panel].notes):
                    raise
                recorder.skip(spec.name, str(error))
                continue
            variants.event_study(spec, model)
            if settings.robustness:
                variants.other_elasticities(spec, model)
                variants.robustness(spec, model)
                if spec.trend == "dt":
                    _unit_roots(recorder, spec.name, spec.frame, settings)
            if settings.components:
                variants.components(spec, model, panels)
    if settings.latest.enabled:
        for spec in specifications("latest", "_latest"):
            _benchmark(spec)
    if settings.fifties.enabled:
        for spec in specifications("history", "", "_fifties", "_defence"):
            variants.fifties(spec)
            variants.defence(spec, panels)
    if bases and "accounts" in panels:
        _elasticity(recorder, panels, bases, settings)
    if "definitions" in panels:
        _net_tax_fit(recorder, panels)
    elif "definitions" in panels.skipped:
        recorder.skip("net_tax_fit", panels.skips["definitions"])


def _benchmark(spec: Specification) -> FiscalVar:
    """Tables 2 to 4, the other ordering and the multipliers."""
    try:
        model = spec.estimate()
    except ModelError as error:
        raise ModelError(f"'{spec.name}', {spec.frame.index[0]} to {spec.frame.index[-1]}: {error}") from None
    spec.record_model("", model)
    spec.record_paper_band("", model)
    spec.recorder.note(spec.name, *doubts(spec.method(), spec.frame, f"'{spec.name}'"))
    spec.record("_ordered_second", model, model.responses("last"))
    variants.multipliers(spec, model)
    shift = spec.settings.elasticity_shift
    low, high = (model.shifted([change, 0]).output_effects().estimate[0] for change in (-shift, shift))
    if low * high < 0:
        spec.recorder.warn(
            spec.name,
            f"On {SOURCES[spec.suffix]}, the impact of taxes on GDP changes sign within {shift:g} of the "
            "assumed elasticity.",
            topic=TAX_EFFECT,
        )

    adjusted, residuals = adjusted_residuals(model), model.design.residual_fit.residuals
    spec.parameter("", "tax_output_correlation", correlation(*residuals.T[[0, 2]]))
    spec.parameter("", "tax_spending_correlation", correlation(*adjusted.T))
    output, cross = textbook_regressions(model)
    # A regression of one series on another has the same t-statistic either way round.
    tests = {
        "parameter": ["c1", "c2", "a2", "b2"],
        "t": np.r_[output.t_statistics[:2], cross.t_statistics[[0, 0]]],
        "p": np.r_[output.p_values[:2], cross.p_values[[0, 0]]],
    }
    spec.recorder.detail("t_statistics", pd.DataFrame(tests), spec=spec.name)
    return model


def _describe(frame: pd.DataFrame, panel: str, settings: Settings) -> Iterator[Note | str]:
    index, fixed = frame.index, settings.tax_elasticity
    events = [
        e for e in (settings.event, *settings.other_events) if e and str(index[0]) <= e <= str(index[-1])
    ]
    dummies = f"; dummies for {listed(events)} with {settings.event_lags} lags" if events else ""
    source = "the authors' series" if panel == "authors" else "today's accounts"
    yield f"United States, {source}, {index[0]}-{index[-1]}; VARs with {settings.lags} lags{dummies}."
    if panel != "authors":
        yield net_tax_note(settings)
        if fixed is None:
            fitted = settings.elasticity.income_tax_to_earnings == Elasticity().income_tax_to_earnings
            yield "Their elasticity is rebuilt from tax shares" + (
                ", at a level fitted to the authors'." if fitted else "."
            )
    if fixed is not None:
        yield f"The output elasticity of net taxes is fixed at {fixed:g}."
    else:
        mean = frame["elasticity"][outside(index, settings.exclude)].mean()
        yield f"The output elasticity of net taxes averages {mean:.2f}."
    yield from exclusion_notes(index, settings.exclude)


def _unit_roots(recorder: Recorder, spec: str, frame: pd.DataFrame, settings: Settings) -> None:
    """Section 3.2's tests, on the longest run of quarters that are not left out."""
    left_out = ~outside(frame.index, settings.exclude)
    unbroken = max((run for _, run in frame[~left_out].groupby(left_out.cumsum()[~left_out])), key=len)
    logs = {name: np.log(unbroken[name].to_numpy()) for name in VARIABLES}
    logs["gap"] = logs["tax"] - logs["spending"]
    rows = [
        (name, label, *test(series, settings.lags, trend=name != "gap"))
        for name, series in logs.items()
        for label, test in (("Dickey-Fuller", dickey_fuller), ("Phillips-Perron", phillips_perron))
    ]
    rows.append(("relation", "Engle-Granger", *engle_granger(logs["tax"], logs["spending"], settings.lags)))
    recorder.detail("unit_roots", pd.DataFrame(rows, columns=["series", "test", "statistic", "p"]), spec=spec)


def _elasticity(recorder: Recorder, panels: Panels, bases: Bases, settings: Settings) -> None:
    """Record the constructed elasticity, its inputs, and how well it tracks the authors' own."""
    given = settings.elasticity
    frames = [panels[name].frame for name in ("history", "accounts", "latest") if name in panels]
    accounts = pd.concat(frames).groupby(level=0).first()
    accounts = accounts[outside(accounts.index, settings.exclude)]
    ours, sample = net_tax_elasticity(accounts, bases, given), ~outside(accounts.index, [settings.sample])
    recorder.detail("elasticity", pd.DataFrame({"period": ours.index.astype(str), "a1": ours.to_numpy()}))
    numbers = {name: pair[0] for name, pair in vars(bases).items()}
    numbers["a1"] = ours[sample].mean()
    numbers["a121"] = net_tax_elasticity(accounts, bases, given, lag=1)[sample].mean()
    if "authors" in panels and len(
        theirs := panels["authors"].frame["elasticity"].reindex(ours.index).dropna()
    ):
        numbers["authors_a1"] = theirs.mean()
        numbers["correlation_with_authors"] = ours.corr(theirs)
        numbers["rms_gap_to_authors"] = np.sqrt(((ours - theirs) ** 2).mean())
        numbers["implied_income_tax_to_earnings"] = implied_income_elasticity(accounts, bases, given, theirs)
    for name, value in numbers.items():
        recorder.parameter("elasticity", US, name, value)
    recorder.note("elasticity", "Substitute series: all factory employees stand in for production workers.")
    recorder.note("elasticity", *panels["bases"].remarks)


def _net_tax_fit(recorder: Recorder, panels: Panels) -> None:
    """How closely each definition of net taxes, as a share of GDP, tracks the authors' share."""
    authors = panels["authors"].frame
    shares = panels["definitions"].frame.join(
        (authors["tax"] / authors["gdp"]).rename("Authors"), how="inner"
    )
    logs = np.log(shares.where(shares > 0))
    fit = {
        "Definition": shares.columns,
        "Mean, % of GDP": 100 * shares.mean(),
        "RMS gap, %": 100 * np.sqrt((logs.sub(logs["Authors"], axis=0) ** 2).mean(skipna=False)),
        "Correlation of levels": shares.corr()["Authors"],
        "Correlation of changes": shares.diff().corr()["Authors"],
    }
    recorder.detail("net_tax_fit", pd.DataFrame(fit))
