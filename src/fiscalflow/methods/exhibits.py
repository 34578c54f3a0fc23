"""The tables and figures of any method's estimates."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module

import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.methods.base import Method
from fiscalflow.methods.data import ONLY_UNIT
from fiscalflow.methods.run import POOLED
from fiscalflow.methods.wording import Labels, main_unit, number, with_band
from fiscalflow.periods import frequency_of, parse_periods
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.exhibits import Figure, Table
from fiscalflow.results.summary import Summary

_HORIZONS = {"M": "Months", "Q": "Quarters", "Y": "Years"}
_SHOWN_HORIZONS = {"M": (0, 6, 12, 24), "Q": (0, 4, 8, 12), "Y": (0, 1, 2, 4)}
_MOST_UNITS = 4
_SHOCKS_A_FIGURE = 3
SPEC_LABELS = {"policy_counterfactual": "New policy", "actual": "Actual policy", "unpooled": "Unit alone"}


class Exhibits:
    def __init__(self, method: Method, estimates: Estimates, labels: Labels) -> None:
        self.method, self.estimates, self.labels = method, estimates, labels
        self.diagnostics = estimates.details["diagnostics"]
        self.frequency = frequency_of(self.diagnostics["first"].iloc[0])
        units = list(dict.fromkeys([main_unit(estimates), *self.diagnostics["unit"]]))
        self.several = len(units) > 1
        self.units = (
            units[:1] if len(units) > _MOST_UNITS + 1 and units[0] == POOLED else units[: _MOST_UNITS + 1]
        )
        """Those that get figures and rows in the tables of responses. The result files have all."""

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    def summary(self, title: str = "", question: str = "") -> Summary:
        unit, method = self.units[0], self.method
        place = "" if unit == ONLY_UNIT else "Pooled, " if unit == POOLED else f"{unit_name(unit)}, "
        rows = self.diagnostics if unit == POOLED else self.diagnostics[self.diagnostics["unit"] == unit]
        sample = f"{place}{rows['first'].min()} to {rows['last'].max()}"
        finding = import_module(method.module).finding(method, self.estimates, self.labels)
        parameters = self.estimates.parameter_table(method.name, unit)["estimate"]
        responses = self._responses([unit])
        impact = responses[(responses["horizon"] == 0) & (responses["spec"] == method.name)]
        on_impact = {f"{row.variable} on impact of {row.shock}": row.estimate for row in impact.itertuples()}
        return Summary(
            title=title or method.title,
            question=question or method.question,
            answer=f"{sample}, with {method.band}s in brackets. {finding}",
            headlines=dict(list((parameters.to_dict() or on_impact).items())[:4]),
            band=method.band,
            horizons=dict.fromkeys(sorted(self.estimates.specs), _HORIZONS[self.frequency]),
            labels={method.name: method.title, **SPEC_LABELS, **self.labels},
        )

    def _responses(self, units: list[str]) -> pd.DataFrame:
        return self.estimates.responses[self.estimates.responses["unit"].isin(units)]

    def tables(self) -> Iterator[Table]:
        """Notes on the method are printed once, under the first."""
        estimates, specs = self.estimates, (self.method.name,)
        in_brackets = (f"{self.method.band}s are in brackets.",)
        if len(estimates.responses):
            rows = self._at_horizons(self._responses(self.units))
            keys = ["unit", *(["spec"] * (len(estimates.specs) > 1)), "shock", "variable", "measure"]
            display = self._across(rows, keys, rows.apply(with_band, axis=1))
            notes = (*in_brackets, f"Columns are {_HORIZONS[self.frequency].lower()} after the shock.")
            frame = rows[[*keys, "horizon", "estimate", "lower", "upper"]]
            yield Table(
                name="table_responses",
                title="Responses",
                frame=frame,
                display=display,
                specs=specs,
                notes=notes,
            )
        if "cumulative_multipliers" in estimates.details:
            yield self._multipliers()
        if len(estimates.parameters):
            rows = estimates.parameters.drop(columns="spec")
            display = rows[["unit", "parameter"]].assign(
                estimate=rows.apply(with_band, axis=1), sd=rows["sd"].map(number)
            )
            yield Table(
                name="table_parameters",
                title="Parameters",
                frame=rows,
                display=self._headed(display),
                specs=specs,
                notes=in_brackets,
            )
        if "variance_shares" in estimates.details:
            rows = estimates.details["variance_shares"]
            rows = self._at_horizons(rows[rows["unit"].isin(self.units)])
            display = self._across(rows, ["unit", "shock", "variable"], rows["share"].map("{:.0%}".format))
            yield Table(
                name="table_variance_shares",
                title="Shares of forecast-error variance",
                frame=rows,
                display=display,
            )
        display = self.diagnostics.map(
            lambda v: v if isinstance(v, str) else f"{v:,.0f}" if v % 1 == 0 or v > 50 else f"{v:.3f}"
        )
        yield Table(
            name="table_diagnostics",
            title="Sample and diagnostics",
            frame=self.diagnostics,
            display=self._headed(display),
        )

    def _multipliers(self) -> Table:
        rows = self.estimates.details["cumulative_multipliers"]
        rows = self._at_horizons(rows[rows["unit"].isin(self.units)])
        return Table(
            name="table_multipliers",
            title="Cumulative multipliers",
            frame=rows[["unit", "shock", "horizon", "estimate", "lower", "upper"]],
            display=self._across(rows, ["unit", "shock"], rows.apply(with_band, axis=1)),
            specs=(self.method.name,),
            notes=(
                "Output's summed response over the instrument's own, by "
                f"{_HORIZONS[self.frequency].lower()} after the shock, with {self.method.level:.0%} "
                "percentile bands. Cells are empty once the band of the instrument's sum reaches zero.",
            ),
        )

    def _at_horizons(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["horizon"].isin([*_SHOWN_HORIZONS[self.frequency], rows["horizon"].max()])]

    def _across(self, rows: pd.DataFrame, keys: list[str], cells: pd.Series) -> pd.DataFrame:
        """A column for each horizon, and rows by unit and shock in the order they were recorded."""
        wide = cells.set_axis(pd.MultiIndex.from_frame(rows[[*keys, "horizon"]])).unstack()
        order = rows[keys].drop_duplicates()
        order = order.iloc[order.groupby(["unit", "shock"], sort=False).ngroup().argsort(kind="stable")]
        wide = wide.reindex(pd.MultiIndex.from_frame(order)).rename(columns=lambda h: str(h or "impact"))
        wide = wide.reset_index().rename_axis(columns=None)
        words = {self.method.name: "Estimate", **SPEC_LABELS, **self.labels}
        for column in {"spec", "shock", "variable"} & set(keys):
            wide[column] = wide[column].map(lambda name: words.get(name, name))
        return self._headed(wide)

    def _headed(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table if self.several else table.drop(columns="unit")
        special = {"rhat": "R-hat", "sd": "s.d.", "spec": "Case"}
        return table.rename(columns=lambda name: special.get(name) or name.replace("_", " ").capitalize())

    def figures(self) -> dict[str, Callable[[], Figure]]:
        """By name, each drawn when it is called."""
        found: dict[str, Callable[[], Figure]] = {}
        for at, unit in enumerate(self.units):
            code = re.sub(r"[^A-Za-z0-9]+", "", unit)
            suffix = f"_{code if code == unit.replace('-', '') else at + 1}" * self.several
            if "regimes" in self.estimates.details:
                found[f"figure_regimes{suffix}"] = partial(self._regimes, f"figure_regimes{suffix}", unit)
            shocks = list(self._responses([unit])["shock"].unique())
            size = len(shocks) if len(shocks) <= _SHOCKS_A_FIGURE + 1 else _SHOCKS_A_FIGURE
            for part, start in enumerate(range(0, len(shocks), size or 1), start=1):
                name = f"figure_responses{suffix}" + f"_{part}" * (len(shocks) > size)
                found[name] = partial(self._grid, name, unit, shocks[start : start + size])
        return found

    def _figure(self, name: str, title: str, unit: str, figure: object) -> Figure:
        title += "" if unit == ONLY_UNIT else f", {unit_name(unit)}"
        return Figure(name=name, title=title, figure=figure, specs=(self.method.name,), units=(unit,))  # type: ignore[arg-type]

    def _grid(self, name: str, unit: str, shocks: list[str]) -> Figure:
        from fiscalflow.results import style

        rows = self._responses([unit])
        measures, specs = dict(zip(rows["variable"], rows["measure"], strict=True)), rows["spec"].unique()
        figure, axes = style.grid(
            len(measures), len(shocks), x=f"{_HORIZONS[self.frequency]} after the shock"
        )
        for panels, (variable, measure) in zip(axes, measures.items(), strict=True):
            panels[0].set_ylabel(measure[:1].upper() + measure[1:])
            for panel, shock in zip(panels, shocks, strict=True):
                for number_, spec in enumerate(specs):
                    label = SPEC_LABELS.get(spec, "Estimate")
                    band = f"{label}: {self.method.band}" if len(specs) > 1 else self.method.band
                    style.response(
                        panel, self.estimates.response(spec, unit, shock, variable), label, band, number_
                    )
                panel.set_title(f"{self.label(shock)} \u2192 {self.label(variable)}")
        return self._figure(name, "Responses (shock \u2192 variable)", unit, figure)

    def _regimes(self, name: str, unit: str) -> Figure:
        from fiscalflow.results import style

        rows = self.estimates.details["regimes"]
        rows = rows[rows["unit"] == unit]
        periods, method = parse_periods(rows["period"].tolist()), dict(self.method)
        titles = {column: f"Regime {column[7:]}" for column in rows if column.startswith("regime_")}
        if len(titles) == 2:
            del titles["regime_1"]
        if "above_threshold" in rows:
            by = (method["switching"] or method["regressors"])[0]
            titles["above_threshold"] = f"Response to {self.label(by)} above {method['threshold']:g}"
        figure, axes = style.grid(1 + len(titles), x="Year", y="Probability")
        style.line(axes[0, 0], periods, rows["target"])
        measure = rows["measure"].iloc[0]
        axes[0, 0].set(title=self.label(method["target"]), ylabel=measure[:1].upper() + measure[1:])
        for panel, (column, title) in zip(axes[1:, 0], titles.items(), strict=True):
            style.line(panel, periods, rows[column])
            panel.set(title=title, ylim=(-0.03, 1.03))
        return self._figure(name, "The policy instrument and its regimes", unit, figure)
