"""Every specification of the study. Each takes a fraction of a second, so none is a task of its own."""

from collections.abc import Iterator
from statistics import correlation

import numpy as np
import pandas as pd

from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.instruments import adjusted_residuals, textbook_regressions
from fiscalflow.models.errors import ModelError
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import left_out, outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.blanchard_perotti import data_checks, variants
from fiscalflow.studies.blanchard_perotti.panel import net_tax_note
from fiscalflow.studies.blanchard_perotti.settings import Elasticity, Settings
from fiscalflow.studies.blanchard_perotti.specification import SOURCES, TAX_EFFECT, TRENDS, Specification
from fiscalflow.studies.blanchard_perotti.tax_elasticity import estimate_bases, net_tax_elasticity
from fiscalflow.tasks import Arrays, Streams, Task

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
                for spec in (trend + skip for trend in TRENDS for skip in skips or [suffix]):
                    recorder.skip(spec, panels.skipped[name] + _WITHOUT_BASES * (name == "bases"))
                return
        frame = panels[panel].frame.loc[settings.fifties.start if panel == "history" else None :]
        if fixed is not None:
            frame = frame.assign(elasticity=fixed)
        elif bases and panel != "authors":
            frame = frame.assign(elasticity=net_tax_elasticity(frame, bases, settings.elasticity))
        notes = [*_describe(frame, panel, settings), *panels[panel].notes]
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
                    data_checks.unit_roots(recorder, spec.name, spec.frame, settings)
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
        data_checks.elasticity(recorder, panels, bases, settings)
    if "definitions" in panels:
        data_checks.net_tax_fit(recorder, panels)
    elif "definitions" in panels.skipped:
        recorder.skip("net_tax_fit", panels.skipped["definitions"])


def _benchmark(spec: Specification) -> FiscalVar:
    """Tables 2 to 4, the other ordering and the multipliers."""
    try:
        model = spec.estimate()
    except ModelError as error:
        raise ModelError(f"'{spec.name}', {spec.frame.index[0]} to {spec.frame.index[-1]}: {error}") from None
    spec.record_model("", model)
    spec.record_paper_band("", model)
    spec.record("_ordered_second", model.responses("last"))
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


def _describe(frame: pd.DataFrame, panel: str, settings: Settings) -> Iterator[str]:
    index, fixed = frame.index, settings.tax_elasticity
    events = [
        e for e in (settings.event, *settings.other_events) if e and str(index[0]) <= e <= str(index[-1])
    ]
    dummies = f"; dummies for {' and '.join(events)} with {settings.event_lags} lags" if events else ""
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
    if quarters := left_out(index, settings.exclude):
        yield f"The excluded quarters, {quarters}, are neither observations nor lags."
