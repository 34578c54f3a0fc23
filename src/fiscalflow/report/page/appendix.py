"""The data appendix: the series that the panels were built from, as the catalogue describes them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from fiscalflow.config.layout import Layout
from fiscalflow.exhibits.sources import origins_behind
from fiscalflow.geography import STATES_AND_DC
from fiscalflow.panels.panel import Panels
from fiscalflow.report.study_results import Entry, StudyResults
from fiscalflow.series import Origin, TidySeries


@dataclass
class SeriesUsed:
    origin: Origin
    spans: dict[str, tuple[str, str]] = field(default_factory=dict)
    """State or country -> the first and last period with a value."""
    studies: list[str] = field(default_factory=list)
    codes: set[str] = field(default_factory=set)
    """Several, if the provider keeps one series for each state."""
    number: int = 0
    """Its row in the appendix, to which exhibits link."""

    @property
    def windows(self) -> list[tuple[str, str]]:
        return _windows(self.spans)

    @property
    def places(self) -> str:
        return areas_in_words(self.spans, most=4)


@dataclass(frozen=True)
class DataAppendix:
    series: list[SeriesUsed]
    samples: dict[str, dict[str, list[tuple[str, str]]]]
    """Study -> panel -> its windows, each with the states or countries that have it."""
    _panels: dict[str, Panels]
    _rows: dict[tuple[str, str, str], SeriesUsed]
    """By study, variable and area."""

    def behind(self, study: str, entry: Entry) -> list[SeriesUsed]:
        """The series that an exhibit rests on."""
        panels = self._panels[study]
        origins = origins_behind(panels, entry["panels"] or list(panels.built), entry["units"])
        keys = ((study, origin.variable, area) for origin in origins for area in origin.areas)
        return list({row.number: row for key in keys if (row := self._rows.get(key))}.values())

    @property
    def retrieval_dates(self) -> list[str]:
        return sorted(used.origin.retrieved[:10] for used in self.series if used.origin.retrieved)

    @property
    def vintages(self) -> list[str]:
        """What follows a retrieval date, such as `vintage of 2010-06-15`."""
        return sorted({used.origin.retrieved[10:].strip(" ()") for used in self.series} - {""})

    @property
    def last_years(self) -> list[str]:
        """The year in which each series ends."""
        return sorted(max(last[:4] for _, last in used.spans.values()) for used in self.series)


def data_appendix(layout: Layout, studies: Sequence[StudyResults]) -> DataAppendix:
    used: dict[tuple[str, ...], SeriesUsed] = {}
    rows: dict[tuple[str, str, str], SeriesUsed] = {}
    samples, loaded = {}, {}
    for study in studies:
        series, panels = TidySeries.load(layout.series(study.name)), Panels.load(layout.panels(study.name))
        loaded[study.name] = panels
        read = {(o.variable, area) for p in panels.built.values() for o in p.origins for area in o.areas}
        ends = series.rows.dropna().groupby(["variable", "unit"])["period"].agg(["min", "max"])
        spans = {key: (first, last) for key, first, last in ends.itertuples(name=None) if key in read}
        for origin in series.origins:
            own = {area: spans[key] for area in origin.areas if (key := (origin.variable, area)) in spans}
            if own:
                entry = used.setdefault(_identity(origin), SeriesUsed(replace(origin, areas=[])))
                entry.codes.add(origin.file if origin.provider in ("file", "user") else origin.code)
                entry.spans |= own
                rows |= {(study.name, origin.variable, area): entry for area in own}
                entry.studies.append(study.summary.title)
        samples[study.name] = {
            name: _windows(
                {unit: (str(f.index[0]), str(f.index[-1])) for unit, f in panel.frames.items() if len(f)}
            )
            for name, panel in panels.built.items()
        }
    for number, identity in enumerate(sorted(used), start=1):
        used[identity].number = number
    return DataAppendix([used[identity] for identity in sorted(used)], samples, loaded, rows)


def _identity(origin: Origin) -> tuple[str, ...]:
    """Origins that share a row. A provider's fifty series for the fifty states are one."""
    of_one_state = len(origin.areas) == 1 and origin.areas[0] in STATES_AND_DC
    source = ("", "") if of_one_state else (origin.code, origin.file)
    return origin.variable, origin.provider, *source, origin.citation, origin.retrieved


def areas_in_words(codes: Iterable[str], most: float = math.inf) -> str:
    codes = sorted(codes)
    states = [code for code in codes if code in STATES_AND_DC and code != "US-DC"]
    if len(codes) - len(states) > most:
        return f"{len(codes)} places"
    if len(states) <= 4:
        return ", ".join(codes)
    return ", ".join([*(code for code in codes if code not in states), f"{len(states)} US states"])


def _windows(spans: dict[str, tuple[str, str]]) -> list[tuple[str, str]]:
    areas: dict[tuple[str, str], list[str]] = {}
    for area, span in spans.items():
        areas.setdefault(span, []).append(area)
    return [(f"{first} to {last}", areas_in_words(codes)) for (first, last), codes in sorted(areas.items())]
