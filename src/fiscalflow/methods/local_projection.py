"""Local projections: the course of a fit and of its record. The settings and parts are in `projections/`."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.methods.checks.design import check_spare
from fiscalflow.methods.pooling.evidence import Weighing
from fiscalflow.methods.projections.doubts import revenue_as_shock, two_sided
from fiscalflow.methods.projections.fit import (
    FittedProjections,
    Paths,
    by_impulse,
    errors_of,
    has_gaps,
    on_grid,
    unit_shares,
)
from fiscalflow.methods.projections.identified_shock import identified_shock
from fiscalflow.methods.projections.pooling import as_evidence, unbiased_responses
from fiscalflow.methods.projections.record import (
    describe,
    describe_units,
    multiplier_measure,
    record_impulse,
    record_impulse_tests,
    sample_warnings,
)
from fiscalflow.methods.projections.regressors import Columns, chosen_lags, design_of, entered
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.projections.strength import each_path, long_bandwidths
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.projections.design import ProjectionDesign
from fiscalflow.models.projections.estimation import Joint, project, project_jointly
from fiscalflow.periods import periods_a_year
from fiscalflow.results.names import LINEAR
from fiscalflow.results.unit_record import UnitRecord


class LocalProjection(ProjectionSettings):
    """A regression for each horizon, by least squares or with instruments, on one series or a panel."""

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> FittedProjections:
        units, periods, data = on_grid(frame)
        if len(units) < 2 and (self.time_effects or errors_of(self).by_unit):
            raise ModelError(
                "Time effects and clustered errors need several units. Add units, or remove those settings."
            )
        kept = self.kept(periods)
        gaps = [name for name, values in data.items() if has_gaps(values, kept)]
        data = {name: np.where(kept, values, np.nan) for name, values in data.items()}
        for name, values in data.items():
            if np.isnan(values).all():
                raise DataError(f"'{name}' has no value in the sample. Supply it, or change the sample.")
        doubts = [*revenue_as_shock(self, data), *two_sided(self, data)]
        if self.shock_from:
            data[self.used[0]], theirs = identified_shock(self, data, units, periods, rng)
            doubts += theirs
        lags, errors = chosen_lags(self, data) + self.lag_augmentation, errors_of(self)
        shares = unit_shares(self.fiscal, units, data) if self.fiscal else {}
        if shares and self.time_effects:
            # Times each unit's share, an impulse that is common to all would seem to differ between them.
            project(design_of(self, data, periods, lags).linear, data[self.outcomes[0]], 0, errors)

        def in_output(*names: str) -> Columns:
            return data | {name: data[name] * shares[name][:, None] for name in names if name in shares}

        def steps(
            design: ProjectionDesign, name: str, outcome: Array, cumulative: bool, discount: float = 1.0
        ) -> list[Joint]:
            differenced = name in self.long_differences
            return project_jointly(design, outcome, self.horizon, errors, cumulative, discount, differenced)

        def paths(design: ProjectionDesign, name: str, cumulative: bool) -> list[Paths]:
            outcome = data[name]
            if cumulative and name in shares:
                scaled = in_output(name)
                design, outcome = design_of(self, scaled, periods, lags), scaled[name]
            linear = steps(design.linear, name, outcome, cumulative)
            return by_impulse(self, linear, steps(design, name, outcome, cumulative) if self.state else [])

        data = in_output(*self.impulses)
        design = direct = design_of(self, data, periods, lags)
        if self.responses_to == "instrument":
            direct = replace(design, impulse=design.instruments[..., 0])
        multiplied = [name for name in self.outcomes if self.cumulative and name not in self.impulses]
        discounted = []
        if self.fiscal:
            output = self.fiscal.output
            factor = (1 + self.discount_rate / 100) ** (-1 / periods_a_year(periods))
            multiplied.sort(key=output.__ne__)  # the first is the one that findings quote
            discounted = steps(design.linear, output, data[output], True, factor)
        multipliers = {name: paths(design, name, True) for name in multiplied}
        responses = {name: paths(direct, name, False) for name in self.outcomes}
        smooth = self.smooth_transition
        first, *others = (
            FittedProjections(
                units=units,
                periods=periods,
                lags=lags,
                errors=errors,
                shares=shares.get(impulse),
                responses={name: each[at] for name, each in responses.items()},
                multipliers={name: each[at] for name, each in multipliers.items()},
                present_values=[step.impulses[at].coefficients[0] for step in discounted],
                gaps=gaps,
                component_shares={name: each for name, each in shares.items() if name not in self.impulses},
                doubts=doubts,
                design=direct,
                impulse_paths=(responses.get(impulse) or paths(direct, impulse, False))[at]
                if self.pools and self.cumulative
                else None,
                series=entered(self, data),
                seed=int(rng.integers(2**63)),
                impulse=impulse,
                transition=smooth.filled(data[self.state], periods_a_year(periods))
                if smooth and self.state
                else None,
            )
            for at, impulse in enumerate(self.impulses)
        )
        return replace(first, others=tuple(others))

    def record(self, model: FittedProjections, out: UnitRecord) -> None:
        parts = (model, *model.others)
        for impulse in self.impulses if self.fiscal else ():
            out.measures[impulse] = f"{out.measure(impulse)}, times its share of output"
        out.warn(*model.doubts)
        for part in parts:
            record_impulse(self, part, out)
        if self.several:
            record_impulse_tests(self, parts, out)
        first = model.on_impact
        out.numbers |= {"observations": int(first.rows.sum()), "lags": model.lags}
        if self.joint:
            out.numbers["units"] = int(first.rows.any(axis=1).sum())
        out.warn(*check_spare(min(fit.spare for _, _, path in each_path(model.main) for fit in path)))
        out.warn(*sample_warnings(self, model, first), *long_bandwidths(model.main))
        describe(self, model, out)
        describe_units(self, model, out)

    def keep(self, model: FittedProjections, out: UnitRecord) -> None:
        horizons, each = range(self.horizon + 1), unbiased_responses(model, self.long_differences)
        shock = self.used[0] if self.responses_to == "instrument" else model.impulse
        outputs = [self.fiscal.output] if self.fiscal else [n for n in model.responses if n != model.impulse]
        weighings = {state: Weighing() for _, state in each}
        if outputs and self.responses_to != "instrument":  # news need move nothing on impact
            for state in weighings:
                errors = [as_evidence(each[name, state], model).errors[0] for name in outputs]
                weighings[state] = Weighing(np.array(errors), bool(self.fiscal))
        for name, state in product(model.responses, weighings):
            evidence, axes = as_evidence(each[name, state], model), {"shock": [shock], "horizon": horizons}
            if state == LINEAR:
                labels = {"variable": name, "measure": out.response_measure(name)}
                evidence.keep(out, "responses", weighings[state], labels, None, **axes)
            if self.state:
                labels = {"variable": name, "state": state}
                evidence.keep(out, "state_responses", weighings[state], labels, None, **axes)
        for name, state in product(model.multipliers, weighings):
            share = model.component_shares[name][0] if name in model.component_shares else 1.0
            sums = np.stack([share * each[name, state], each[model.impulse, state]], axis=-1).cumsum(axis=1)
            labels = {"variable": name, "state": state, "measure": multiplier_measure(self, model, name, out)}
            as_evidence(sums, model).keep_multipliers(out, weighings[state], labels, model.impulse)
