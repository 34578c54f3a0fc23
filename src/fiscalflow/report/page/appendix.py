"""The data appendix: the series that the panels were built from, as the catalogue describes them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from fiscalflow.config.layout import Layout
from fiscalflow.geography import STATES_AND_DC
from fiscalflow.panels.panel import Panels
from fiscalflow.report.study_results import StudyResults
from fiscalflow.series import Origin, TidySeries


@dataclass
class SeriesUsed:
    origin: Origin
    spans: dict[str, tuple[str, str]] = field(default_factory=dict)
    """State or country -> the first and last period with a value."""
    studies: list[str] = field(default_factory=list)
    codes: set[str] = field(default_factory=set)
    """Several, if the provider keeps one series for each state."""

    @property
    def windows(self) -> list[tuple[str, str]]:
        return _windows(self.spans)


@dataclass(frozen=True)
class DataAppendix:
    series: list[SeriesUsed]
    samples: dict[str, dict[str, list[tuple[str, str]]]]
    """Study -> panel -> its windows, each with the states or countries that have it."""

    @property
    def citations(self) -> dict[str, int]:
        texts = dict.fromkeys(used.origin.citation for used in self.series if used.origin.citation)
        return {text: number for number, text in enumerate(texts, start=1)}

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
    samples = {}
    for study in studies:
        series, panels = TidySeries.load(layout.series(study.name)), Panels.load(layout.panels(study.name))
        read = {(o.variable, area) for p in panels.built.values() for o in p.origins for area in o.areas}
        ends = series.rows.dropna().groupby(["variable", "unit"])["period"].agg(["min", "max"])
        spans = {key: (first, last) for key, first, last in ends.itertuples(name=None) if key in read}
        for origin in series.origins:
            own = {area: spans[key] for area in origin.areas if (key := (origin.variable, area)) in spans}
            if own:
                entry = used.setdefault(_identity(origin), SeriesUsed(replace(origin, areas=[])))
                entry.codes.add(origin.file if origin.provider in ("file", "user") else origin.code)
                entry.spans |= own
                entry.studies.append(study.summary.title)
        samples[study.name] = {
            name: _windows(
                {unit: (str(f.index[0]), str(f.index[-1])) for unit, f in panel.frames.items() if len(f)}
            )
            for name, panel in panels.built.items()
        }
    return DataAppendix([used[identity] for identity in sorted(used)], samples)


def _identity(origin: Origin) -> tuple[str, ...]:
    """Origins that share a row. A provider's fifty series for the fifty states are one."""
    of_one_state = len(origin.areas) == 1 and origin.areas[0] in STATES_AND_DC
    source = ("", "") if of_one_state else (origin.code, origin.file)
    return origin.variable, origin.provider, *source, origin.citation, origin.retrieved


def areas_in_words(codes: Iterable[str]) -> str:
    codes = sorted(codes)
    states = [code for code in codes if code in STATES_AND_DC and code != "US-DC"]
    if len(states) <= 4:
        return ", ".join(codes)
    return ", ".join([*(code for code in codes if code not in states), f"{len(states)} US states"])


def _windows(spans: dict[str, tuple[str, str]]) -> list[tuple[str, str]]:
    areas: dict[tuple[str, str], list[str]] = {}
    for area, span in spans.items():
        areas.setdefault(span, []).append(area)
    return [(f"{first} to {last}", areas_in_words(codes)) for (first, last), codes in sorted(areas.items())]
