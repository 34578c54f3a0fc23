"""What every method's `fit` returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, TypeAlias

import pandas as pd

from fiscalflow.api.displayable import Analysis, Displayable, chosen
from fiscalflow.config.study import Window
from fiscalflow.config.validation import merged, validate
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.fitting.analyses import forecasts, robustness, scenarios
from fiscalflow.fitting.analyses.catalogue import ON_REQUEST, available, require_svar
from fiscalflow.fitting.analyses.dated_plans import plan_of
from fiscalflow.fitting.fitter import Fitter
from fiscalflow.fitting.frames import fitter_for, in_logs, with_every_column
from fiscalflow.methods.base import Method
from fiscalflow.methods.inheritance import inherited, to_log
from fiscalflow.methods.plans import Budget, Compared, Outlook
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar
from fiscalflow.progress import log
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.results.names import UNPOOLED
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Streams

Data: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]
Paths = Mapping[str, Any]


@dataclass(frozen=True, repr=False)
class Result(Displayable):
    """A method's estimates, as text, tables and figures, and the analyses that follow from them."""

    models: Mapping[str, Any]
    """Each unit's fitted model, which for a VAR is an `Svar`. A single frame's unit is `data`."""
    _data: Data
    _fitter: Fitter
    _worked_out: dict[str, Estimates] = field(default_factory=dict)

    @classmethod
    def of(cls, method: Method, data: Data, seed: int = 1, sample: Window | None = None) -> "Result":
        if not isinstance(seed, Integral) or seed < 0:
            raise ConfigError(f"The seed is {seed!r}. Give a whole number from 0 up.")
        fitter, recorder = fitter_for(data, method), Recorder()
        fitter = fitter.within(sample) if sample else fitter
        outcomes = {task: fitter.fit(task, Streams(seed)) for task in fitter.tasks}
        fitter.gather(outcomes, recorder)
        models = {unit: outcome.model for unit, outcome in outcomes.items() if outcome.model is not None}
        copied = (
            data.copy() if isinstance(data, pd.DataFrame) else {unit: f.copy() for unit, f in data.items()}
        )
        return cls(method, recorder.finish(), int(seed), models, copied, fitter)

    def __repr__(self) -> str:
        return f"<Result of {type(self.method).__name__}: tables {', '.join(self._table_names)}>"

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """A tidy table: by default the `responses`, or the `parameters` of a method that has no responses.

        The result's `repr` lists the others, such as `multipliers`, `shocks`, `history` and `diagnostics`.
        """
        name = chosen(table, self._table_names, "table")
        found = self._with(analysis := name.removeprefix(f"{UNPOOLED}_"))
        if name not in found.tables:
            raise ModelError(" ".join(note.message for note in self._worked_out[analysis].notes))
        return found.tables[name].copy()

    def scenario(
        self,
        paths: Paths,
        *,
        shock: str | Mapping[str, str] | None = None,
        horizon: int | None = None,
        budget: Mapping[str, Any] | None = None,
    ) -> Analysis:
        """Every variable's gap from the baseline, if some variables follow given paths.

        Args:
            paths: Variable -> its gap from horizon 0 on, such as `{"spending": [-1, -1, -1, -1]}`. For a
                fiscal instrument it is in percent of GDP. After its path the variable is free. A Series or
                DataFrame that has dates is read by them, and horizon 0 is the period after the sample.
            shock: The shock that moves the variable, or one for each. By default it is the variable's own.
            horizon: The last horizon; by default the method's.
            budget: For the debt ratio, `debt_ratio`, `interest_rate` and `growth_rate`; and for the
                deficit, `budget_response`.
        """
        if not isinstance(paths, Mapping | pd.DataFrame):
            raise ConfigError("Give the scenario as each variable's path, such as {'spending': [-1, -1]}.")
        plan = {"paths": paths, "shock": shock, "horizon": horizon}
        return self.scenarios({"scenario": plan}, budget=budget)

    def scenarios(self, plans: Mapping[str, Paths], *, budget: Mapping[str, Any] | None = None) -> Analysis:
        """Several scenarios in one table and figure. Each is its paths, or `scenario`'s arguments by name."""
        if not isinstance(plans, Mapping) or not all(hasattr(plan, "items") for plan in plans.values()):
            raise ConfigError("Give each scenario a title and its paths, as in {'Cut': {'spending': [-1]}}.")
        frames = self._fitter.frames
        checked = {str(name): plan_of(plan, frames) for name, plan in plans.items()}
        arithmetic = validate(Budget, budget or {}, "'budget'")
        if isinstance(arithmetic.debt_ratio, str):  # a column that need not be in the model
            arithmetic = arithmetic.from_data(with_every_column(self._data, frames))
        return self._analysis(
            scenarios.TABLE, lambda model, out: scenarios.record(model, out, checked, arithmetic, frames)
        )

    def forecast(
        self,
        steps: int,
        *,
        exogenous: Any = None,
        scenario: Paths | None = None,
        shock: str | Mapping[str, str] | None = None,
    ) -> Analysis:
        """The next `steps` periods, with bands, in the units of the data.

        Args:
            exogenous: The future of each exogenous column: a DataFrame, or name -> a number or a list.
                Values that have dates are read at the forecast's own.
            scenario: Paths to lay on the forecast, as for `scenario`. Those without dates start in its
                first period.
            shock: The shock that moves them, as for `scenario`.
        """
        if (shock or scenario is not None) and not isinstance(scenario, Mapping | pd.DataFrame):
            raise ConfigError("Give the forecast's 'scenario' as paths, such as {'spending': [-1, -1]}.")
        plan = {"paths": scenario, "shock": shock} if shock else scenario
        steps = validate(Outlook, {"steps": steps}, "forecast()").steps
        future = forecasts.by_date(exogenous, self._fitter.frames, steps)
        laid = None if plan is None else plan_of(plan, self._fitter.frames)
        outlook = validate(Outlook, {"steps": steps, "exogenous": future, "scenario": laid}, "forecast()")
        streams = Streams(self.seed)
        return self._analysis(
            forecasts.TABLE, lambda model, out: forecasts.record(model, out, outlook, streams)
        )

    def robustness(
        self,
        alternatives: Mapping[str, Method | Mapping[str, Any]],
        *,
        compare: Mapping[str, Any] | None = None,
    ) -> Analysis:
        """This result beside other specifications, in one table and one specification curve.

        Args:
            alternatives: Name -> another method, or the settings that differ. Among those, `sample` is a
                window, `data` replaces the data, and `method` is the method that the rest apply to.
            compare: The `shock`, `variable` and `horizon`. By default, two-year cumulative multipliers.
        """
        compared, recorder = validate(Compared, compare or {}, "'compare'"), Recorder()
        if not isinstance(alternatives, Mapping):
            raise ConfigError("Give each alternative a name, as in {'Two lags': {'lags': 2}}.")
        robustness.check_names(alternatives)
        cases = {name: self._alternative(name, changes, compared) for name, changes in alternatives.items()}
        found: dict[str, Estimates | str] = {}
        for name, (method, data, sample) in cases.items():
            try:
                found[name] = Result.of(method, data, self.seed, sample)._estimates
            except (ModelError, DataError) as error:
                found[name] = str(error)
        methods = {robustness.BASELINE: self.method} | {name: case[0] for name, case in cases.items()}
        robustness.record(recorder, self.method.name, self._estimates, found, compared, methods)
        return self._as_analysis(robustness.TABLE, recorder.finish())

    def _alternative(
        self, name: str, changes: Method | Mapping[str, Any], compared: Compared
    ) -> tuple[Method, Data, Window]:
        if not isinstance(changes, Method) and not (
            isinstance(changes, Mapping) and isinstance(changes.get("settings", {}), Mapping)
        ):
            raise ConfigError(
                f"The alternative '{name}' must be a method, or settings such as {{'lags': 2}}."
            )
        given: dict[str, Any] = {"method": changes} if isinstance(changes, Method) else dict(changes)
        method, data = given.pop("method", self.method), given.pop("data", self._data)
        if not isinstance(method, Method):
            raise ConfigError(
                f"In the alternative '{name}', 'method' must be such as fiscalflow.Recursive(lags=4)."
            )
        sample = validate(Window, given.pop("sample", {}), f"the sample of '{name}'")
        own = {"level": self.method.level} | method.model_dump(exclude_unset=True)  # one figure has one band
        settings = merged(own, given.pop("settings", {}) | given)
        if type(method) is not type(self.method) and data is self._data:  # of other data, nothing is known
            settings = inherited(self.method, type(method), settings, compared.variable is None) | settings
            if logged := to_log(self.method, type(method)):
                data = in_logs(data, logged, (settings.get("fiscal") or {}).get("log_scale", 100))
        return validate(type(method), settings, f"the alternative '{name}'"), data, sample

    def _analysis(self, table: str, record: Callable[[Svar, UnitRecord], None]) -> Analysis:
        for model in self.models.values():
            require_svar(model, self.method.title)
        return self._as_analysis(table, self._fitter.analyse(self.models, record))

    def _as_analysis(self, table: str, found: Estimates) -> Analysis:
        for note in found.notes:
            if note.warning:
                log.warning("%s", note.message)
        return Analysis(self.method, self._joined([found]), self.seed, table)

    def _joined(self, more: Sequence[Estimates]) -> Estimates:
        recorder = Recorder()
        for estimates in (self._estimates, *more):
            recorder.extend(estimates)
        return recorder.finish()

    @property
    def _on_request(self) -> list[str]:
        return list(available(next(iter(self.models.values()))))

    @property
    def _table_names(self) -> list[str]:
        shrunk = [name for name in self._on_request if self._fitter.pooled and ON_REQUEST[name].pooled]
        alone = [f"{UNPOOLED}_{name}" for name in shrunk]
        return list(dict.fromkeys([*self._estimates.tables, *self._on_request, *alone]))

    def _with(self, *tables: str) -> Estimates:
        wanted = [name for name in tables if name in self._on_request]
        for name in set(wanted) - set(self._worked_out):
            self._worked_out[name] = self._fitter.analyse(self.models, ON_REQUEST[name].run)
        return self._joined([self._worked_out[name] for name in wanted]) if wanted else self._estimates
