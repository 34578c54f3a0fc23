"""The stages between a snapshot's results and today's, and which of them must be estimated."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import pandas as pd

from fiscalflow.atomic import write_json
from fiscalflow.config.series_names import Needs, with_pieces
from fiscalflow.config.validation import as_yaml, read_yaml
from fiscalflow.errors import FiscalflowError
from fiscalflow.fingerprints import digest
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.comparison_step import Reestimate
from fiscalflow.pipeline.kept_results import CODED_STEPS, present
from fiscalflow.pipeline.panel_stage import build_panels, values_digest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.pipeline.snapshots import Snapshot
from fiscalflow.pipeline.steps import Estimate, Exhibits, Series
from fiscalflow.report.comparison.revisions import KEY, values_of
from fiscalflow.report.comparison.side import Side, headlines_from
from fiscalflow.report.comparison.split import STAGES, changes
from fiscalflow.report.comparison.study import Between, StudyComparison, setting_changes
from fiscalflow.results.estimates import software
from fiscalflow.results.summary import Headline
from fiscalflow.series import TidySeries
from fiscalflow.words import listed

_STAGE_WORDS = {
    "version": "The snapshot's settings on its own data",
    "revisions": "The old settings and periods on today's values",
    "new_periods": "The old settings on today's data",
    "settings": "Today's settings with the old seed",
}


class StudyStages:
    """Made, it has built each stage's panels. When its `jobs` have run, `finish` gives the comparison."""

    def __init__(self, plan: Plan, snapshot: Snapshot, name: str) -> None:
        self.plan, self.name = plan, name
        self.new = present(plan.layout, name)
        self.old = snapshot.side(name).in_the_words_of(self.new)
        self._settings_file = snapshot.settings_file(name)
        self._sources: dict[str, Side | Reestimate] = {}
        self._panels: dict[str, Panels] = {}
        self._notes: list[str] = []
        self._moved = any(one.size for one in changes(self.old.numbers, self.new.numbers) if one.parts)
        if self._moved and self._then:
            self._lay_out(self._then)

    @property
    def jobs(self) -> list[Reestimate]:
        return list(dict.fromkeys(one for one in self._sources.values() if isinstance(one, Reestimate)))

    @cached_property
    def _then(self) -> Plan | None:
        """Today's project, in which the study has its old settings. Where its files are is no setting."""
        then, today = Plan(self.plan.project.overrides), self.plan.project.study(self.name)
        places = {name for name, field in type(today.settings).model_fields.items() if field.exclude}
        try:
            given = {key: value for key, value in read_yaml(self._settings_file).items() if key not in places}
            given |= {key: value for key, value in today.given.items() if key in places}
            then.project.define(self.name, {"the snapshot": given}, str(self._settings_file))
            then.series(self.name)
        except FiscalflowError as error:
            self._notes.append(f"The change cannot be split, since the old settings are refused. {error}")
            return None
        return then

    @cached_property
    def _new_version(self) -> bool:
        """The code is hashed as the old settings would load it, so that another method is no new version."""
        code = digest([kind(self._then or self.plan, self.name).code() for kind in CODED_STEPS])
        return code != self.old.entry["code"] or software() != self.old.entry["software"]

    def _lay_out(self, then: Plan) -> None:
        """A stage with the panels, settings and seed of a known result takes that, and is not estimated.

        After a new version the old estimate must be made again. The stages then take today's seed, so that
        the last is today's result and no more than three are ever estimated.
        """
        before, seed = (
            then.project.study(self.name),
            (self.new if self._new_version else self.old).entry["seed"],
        )
        known: dict[str, Side | Reestimate] = {
            self._signature(self.plan, self.new.panels, self.new.entry["seed"]): self.new
        }
        if not self._new_version:
            known[self._signature(then, self.old.panels, seed)] = self.old
        today = self._todays_series(then)
        builders: dict[str, Callable[[], Panels]] = {
            "version": lambda: (
                build_panels(before, self.old.series) if self._new_version else self.old.panels
            ),
            "revisions": lambda: build_panels(before, _in_periods_of(today, self.old.series)),
            "new_periods": lambda: build_panels(before, today),
            "settings": lambda: self.new.panels,
        }
        if digest(_settings(then, self.name)) == digest(_settings(self.plan, self.name)):
            builders["new_periods"] = builders["settings"]
        for stage, build in builders.items():
            try:
                self._panels[stage] = panels = build()
            except FiscalflowError as error:
                self._failed(stage, str(error))
                continue
            plan = self.plan if stage == "settings" else then
            if (signature := self._signature(plan, panels, seed)) not in known:
                known[signature] = self._request(plan, stage, panels, seed)
            self._sources[stage] = known[signature]

    def _signature(self, plan: Plan, panels: Panels, seed: int) -> str:
        return digest([_settings(plan, self.name), values_digest(panels), seed])

    def _todays_series(self, then: Plan) -> TidySeries:
        """As the old settings read them. One that only they read, and that is gone, keeps its old values."""
        if Series(then, self.name).settings() == Series(self.plan, self.name).settings():
            return self.new.series
        try:
            series = build_series(then.project, then.project.study(self.name))
        except FiscalflowError:
            series = self.new.series
        read_today = {
            (entry, unit) for entry, units in _needs(self.plan, self.name).items() for unit in units
        }
        old, there = self.old.series, read_today | set(_keys(series.rows))
        rows = old.rows[~_keys(old.rows).isin(there)]
        if rows.empty:
            return series
        names = listed((f"'{name}'" for name in rows["variable"].unique()), 6)
        self._notes.append(
            f"Today's data lack some series of {names} that only the old settings read. They keep their old "
            "values, so any revision of them is not counted."
        )
        origins = [
            replace(origin, areas=areas)
            for origin in old.origins
            if (areas := [unit for unit in origin.areas if (origin.variable, unit) not in there])
        ]
        joined = pd.concat([series.rows, rows], ignore_index=True)
        return TidySeries(joined, [*origins, *series.origins], old.splices | series.splices)

    def _request(self, plan: Plan, stage: str, panels: Panels, seed: int) -> Reestimate:
        job = Reestimate(self.plan, self.name, stage)
        modules = sorted({*Estimate(plan, self.name).modules(), *Exhibits(plan, self.name).modules()})
        settings = as_yaml(plan.project.study(self.name).given)
        write_json(
            job.request, {"settings": settings, "seed": seed, "software": software(), "modules": modules}
        )
        panels.save(job.panels)
        return job

    def _failed(self, stage: str, reason: str) -> None:
        self._notes.append(
            f"{_STAGE_WORDS[stage]} could not be estimated, so the parts that need it are within 'other'. "
            f"{reason}"
        )

    def _numbers(self, stage: str) -> list[Headline]:
        source = self._sources.get(stage)
        if not isinstance(source, Reestimate):
            return source.numbers if source else []
        answer = json.loads(source.answer.read_bytes())
        if answer["failure"]:
            self._failed(stage, answer["failure"])
        return headlines_from(answer["numbers"])

    def finish(self) -> StudyComparison:
        today = self.plan.project.study(self.name).settings
        before = _settings(self._then, self.name) if self._moved and self._then else self.old.settings
        between = Between(
            {stage: self._numbers(stage) for stage in STAGES} if self._moved else None,
            self._panels,
            list(setting_changes(today.behind_estimates(before), self.new.settings)),
            self._moved and self._new_version,
            self._notes,
        )
        return StudyComparison(self.name, self.old, self.new, between)


def _settings(plan: Plan, name: str) -> dict:
    return plan.project.study(name).settings.behind_estimates()


def _needs(plan: Plan, name: str) -> Needs:
    settings = plan.project.study(name).settings
    return with_pieces(settings.needs(), settings.catalogue(plan.project.catalogue))


def _keys(rows: pd.DataFrame, names: list[str] = KEY[:2]) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[names])


def _in_periods_of(series: TidySeries, old: TidySeries) -> TidySeries:
    """Today's values of the observations that the old series had."""
    rows = series.rows[_keys(series.rows, KEY).isin(_keys(values_of(old.rows), KEY))]
    return replace(series, rows=rows.reset_index(drop=True))
