"""Writing the demo in the agencies' own layouts, and in tidy files where the archive format has those."""

import zipfile
from collections import defaultdict
from pathlib import Path

import pandas as pd

from fiscalflow.atomic import write_text
from fiscalflow.config.catalogue import Catalogue, Source, Variable
from fiscalflow.config.layout import SIMULATED_MARK
from fiscalflow.config.providers import NIPA_REGISTER
from fiscalflow.geography import STATES_AND_DC, unit_name
from fiscalflow.periods import PERIODS_A_YEAR, frequency_of
from fiscalflow.sources.demo.world import simulate_world

_REGISTER_HEADER = "%SeriesCode,SeriesLabel,MetricName,CalculationType,DefaultScale,TableId:LineNo"
_REGIONAL_HEADER = "GeoFIPS,GeoName,Region,TableName,LineCode,IndustryClassification,Description,Unit"


def write_demo_archive(folder: Path, catalogue: Catalogue, seed: int) -> None:
    files = _Files()
    for unit, accounts in simulate_world(seed).items():
        for name, series in accounts.items():
            if name in catalogue:
                files.add(name, catalogue[name], unit, series)
    write_text(folder / SIMULATED_MARK, f"Every value in this folder is simulated, from seed {seed}.\n")
    for name, lines in files.text.items():
        write_text(folder / name, "\n".join(lines) + "\n")
    for name, members in files.zips.items():
        (folder / name).parent.mkdir(exist_ok=True)
        with zipfile.ZipFile(folder / name, "w") as bundle:
            for member, lines in members.items():
                # A ZipInfo has a fixed date, so the same seed gives the same bytes.
                bundle.writestr(zipfile.ZipInfo(member), "\n".join([*lines, '"Simulated data"', ""]))


class _Files:
    """The lines of every file, gathered one series at a time."""

    def __init__(self) -> None:
        self.text: dict[str, list[str]] = {}
        self.zips: dict[str, dict[str, list[str]]] = defaultdict(dict)

    def add(self, name: str, variable: Variable, unit: str, series: pd.Series) -> None:
        labels = list(series.index.astype(str))
        for source in variable.sources:
            # A source with a note is a substitute, and its caveat would not be true of the demo.
            if unit not in source.areas or source.frequency != frequency_of(labels[0]) or source.note:
                continue
            published = (
                series / source.scale * (PERIODS_A_YEAR[source.frequency] if source.annual_rate else 1)
            )
            if source.provider == "fred" and source.areas == (unit,):
                return self._fred(source, published)
            if source.provider == "bea_nipa":
                return self._nipa(source, variable, labels, published)
            if source.provider == "bea_regional":
                return self._regional(source, variable, unit, labels, published)
        file = "series/us_states.csv" if unit in STATES_AND_DC else "series/countries.csv"
        rows = self.text.setdefault(file, ["unit,period,variable,value"])
        rows += [f"{unit},{label},{name},{value:.8g}" for label, value in zip(labels, series, strict=True)]
        return None

    def _fred(self, source: Source, series: pd.Series) -> None:
        dates = series.index.to_timestamp().strftime("%Y-%m-%d")
        rows = [f"{date},{value:.8g}" for date, value in zip(dates, series, strict=True)]
        self.text[source.files[0]] = [f"observation_date,{source.code}", *rows]

    def _nipa(self, source: Source, variable: Variable, labels: list[str], series: pd.Series) -> None:
        metrics = {"count": ("Persons", -3), "price": ("Chained Dollar IPDs", 0)}
        metric, scale = metrics.get(str(variable.kind), ("Current Dollars", -6))
        register = self.text.setdefault(NIPA_REGISTER, [_REGISTER_HEADER])
        entry = f'{source.code},"Simulated","{metric}","Level",{scale},NONE'
        if entry not in register:
            register.append(entry)
            rows = self.text.setdefault(source.files[0], ["%SeriesCode,Period,Value"])
            rows += [
                f'{source.code},{p.replace("-", "M")},"{v:,.4f}"' for p, v in zip(labels, series, strict=True)
            ]

    def _regional(
        self, source: Source, variable: Variable, unit: str, years: list[str], series: pd.Series
    ) -> None:
        table, line = source.code.split("/")
        member = f"{table}__ALL_AREAS_{years[0]}_{years[-1]}.csv"
        rows = self.zips[source.files[0]].setdefault(member, [",".join([_REGIONAL_HEADER, *years])])
        fips = STATES_AND_DC[unit].fips if unit in STATES_AND_DC else "00"
        measure = "Number of persons" if variable.kind == "count" else "Thousands of dollars"
        labels = f' "{fips}000","{unit_name(unit)}", ,{table},{line},"...","Simulated","{measure}"'
        rows.append(",".join([labels, *(f"{1000 * value:.0f}" for value in series)]))
