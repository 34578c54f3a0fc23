"""A YAML study's panel: a frame for each unit that has the data."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.packaged_data import INSTALL_EXAMPLES
from fiscalflow.config.study import Window
from fiscalflow.datasets.codebook import Codebook, Entry, entries
from fiscalflow.datasets.dataset import column
from fiscalflow.datasets.definitions import Definition
from fiscalflow.datasets.variables import Variables, chosen, series_read
from fiscalflow.errors import DataError, FiscalflowError, MissingSeriesError
from fiscalflow.methods.checks.remedies import no_log
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panel, PanelBuilder, PanelDraft
from fiscalflow.panels.seasonal import METHOD_NAMES
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.periods import FREQUENCY_NAMES, bounds, window_of
from fiscalflow.studies.from_yaml.misspelt_units import misspelt
from fiscalflow.studies.from_yaml.sample import cut_short, frequency_for, sample_of
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.words import listed

PANEL = "data"
_OWN_PANEL = "alternative "


@dataclass(frozen=True)
class StudyVariables(Variables):
    """One unit's variables, which must have a value wherever a specification uses them."""

    settings: Settings

    def required(self, periods: pd.PeriodIndex) -> np.ndarray:
        used = np.zeros(len(periods), bool)
        for method in self.settings.methods:
            used[method.kept(periods)] = True
        return used

    def not_positive(
        self, values: pd.Series, periods: pd.PeriodIndex, reach: int, needed: np.ndarray
    ) -> None:
        if (bad := needed & (values <= 0).to_numpy()).any():
            lost = periods[bad[reach:] | bad[: len(periods)]]
            raise DataError(no_log(values.name, values.index[bad], lost, periods, self.settings.settings))

    def left_empty(self, values: pd.Series, so: str) -> None:
        """Only periods that no specification uses get here."""

    def interpolated(self, series: str, own: Frequency) -> None:
        if not any(item.inputs(name)[0] == series for name, item in self.settings.used.items()):
            return super().interpolated(series, own)
        return self.store.warnings.append(
            f"'{series}' is {FREQUENCY_NAMES[own]}, and was interpolated linearly. As a variable of its own, "
            "it has no news within the period and draws on later values, so its shocks and timing are "
            f"unreliable. Supply it, or set frequency: {own}"
        )


def build(builder: PanelBuilder, settings: Settings) -> None:
    _build(builder, PANEL, settings)
    if PANEL in builder.panels:
        builder.panels.built[PANEL] = _completed(builder.panels[PANEL], builder.store, settings)
    for title, alternative in settings.alternatives.items() if PANEL in builder.panels else ():
        if (name := panel_of(settings, title)) == _OWN_PANEL + title:
            try:
                _build(builder, name, alternative, settings if title in settings.specifications else None)
            except DataError as error:
                builder.panels.skips[name] = Note(str(error), "fault")


def _completed(panel: Panel, store: SeriesStore, settings: Settings) -> Panel:
    """With every declared variable in its real units, and the codebook."""
    frames, found = {}, list[Entry]()
    for unit, frame in panel.frames.items():
        further = {}
        for name, item in settings.variables.items():
            if name not in frame:
                made = column(store, name, item, unit, frame.index.freqstr[0], window_of(frame), strict=False)
                further[name] = np.nan if made.values is None else made.values
                found += made.entries
            elif frame[name].notna().any():
                found += entries(store.aside(), name, chosen(store, name, item, unit), unit, frame[name])
        frames[unit] = frame.assign(**further)
    # With no dates, so that a download which changes no value reruns nothing.
    book = Codebook(entry._replace(retrieved="")._asdict() for entry in found)
    units = {
        name: item.measure or item.in_own_units or book.of(name, "units") or item.response_measure
        for name, item in (settings.used | settings.variables).items()
    }
    return replace(panel, frames=frames, units=units, codebook=book)


def as_estimated(panel: Panel, settings: Settings) -> Panel:
    """The study's own panel with the variables that are used, in the units that their responses have."""
    used = settings.used
    frames = {unit: frame[list(used)] for unit, frame in panel.frames.items()}
    return replace(panel, frames=frames, units={name: item.response_measure for name, item in used.items()})


def panel_of(settings: Settings, title: str) -> str:
    """An alternative's panel: the study's own if that has the same data, or else the first that has."""

    def data(study: Settings) -> tuple[object, ...]:
        return study.sample, study.modelled, study.incomplete - study.aside

    other = settings.alternatives[title]
    if data(other) == data(settings) and set(other.units) <= set(settings.units):
        return PANEL
    peers = settings.specifications if title in settings.specifications else settings.robustness
    alike = {name: (data(one := settings.alternatives[name]), one.units) for name in peers}
    return _OWN_PANEL + next(name for name in alike if alike[name] == alike[title])


def _build(builder: PanelBuilder, name: str, settings: Settings, study: Settings | None = None) -> None:
    """A specification comes with the `study` whose data it reads."""
    store, used = builder.store, settings.used
    with builder.panel(name, {label: item.response_measure for label, item in used.items()}) as panel:
        frequency, fall = frequency_for(store, _present(store, settings), settings)
        if study and settings.sample == study.sample and (start := bounds(study.sample, frequency)[0]):
            # A growth rate starts a period after its level, and must not need data from before the sample.
            variables = StudyVariables(store, "", frequency, settings)
            own, theirs = (max(map(variables.reach, one.modelled.values())) for one in (settings, study))
            later = Window(start=str(start + max(own - theirs, 0)), end=study.sample.end)
            settings = settings.model_copy(update={"sample": later})
        failures: dict[str, FiscalflowError] = {}
        for unit in settings.units:
            read, warned = set(store.read), len(store.warnings)
            try:
                _add(panel, StudyVariables(store, unit, frequency, settings))
            except (MissingSeriesError, DataError) as error:
                failures[unit] = error
                store.read &= read
                del store.warnings[warned:]
        if not panel.frames:
            raise _hopeless(list(failures.values()), fall)
        panel.left_out |= {unit: _reason(error) for unit, error in failures.items()}
        if name == PANEL and (unused := settings.unused):
            text = f"The study does not use {listed(unused)}, which 'variables' lists and no setting names."
            remedy = "Give each a role, such as under 'order' or 'controls', or remove it."
            panel.warn(Note(text, "unused", remedy, tuple(unused)))
        if fall:
            panel.warn(fall)
        for label, item in used.items():
            if item.seasonal:
                panel.note(f"'{label}' is seasonally adjusted by {METHOD_NAMES[item.seasonal]}.")


def _add(panel: PanelDraft, variables: StudyVariables) -> None:
    store, settings, unit = variables.store, variables.settings, variables.unit
    incomplete = settings.incomplete
    used = {name: chosen(store, name, item, unit) for name, item in settings.used.items()}
    keys = {name: item.keys(name, unit) for name, item in used.items()}
    store.require(dict.fromkeys(key for name in used if name not in incomplete for key in keys[name]))
    spans = {
        n: variables.span(n, item) for n, item in used.items() if all(store.has(*key) for key in keys[n])
    }
    periods, shortened = sample_of(
        {n: spans[n] for n in spans if n not in settings.aside}, settings, unit, variables.frequency
    )
    shortened = shortened or _shortened_by_divisors(variables, used, periods)
    columns = {}
    for name, (first, last) in spans.items():
        own = periods[(periods >= first) & (periods <= last)] if name in incomplete else periods
        if len(own):
            columns[name] = variables.values(name, used[name], own, name in incomplete)
    panel.frames[unit] = pd.DataFrame(columns, periods, list(used), dtype=float)
    if shortened:
        panel.warn(shortened)
    for name in columns:
        if (item := used[name]) != settings.used[name]:
            adjusted = f", seasonally adjusted here by {METHOD_NAMES[item.seasonal]}" if item.seasonal else ""
            lacking = [key for key in settings.used[name].keys(name, unit) if not store.has(*key)]
            names, source = listed(key[0] for key in lacking), item.inputs(name)[0]
            text = f"{unit} has no {names}, so its '{name}' comes from {source}{adjusted}."
            panel.note(Note.lacking(text, lacking))


def _shortened_by_divisors(
    variables: StudyVariables, used: dict[str, Definition], periods: pd.PeriodIndex
) -> Note | None:
    """A short population or deflator cuts every variable alike, so that none of them stands out."""
    settings = variables.settings
    complete = {name: item for name, item in used.items() if name not in settings.incomplete | settings.aside}
    divisors = {
        term.series: variables.span(name, item, [term])
        for name, item in complete.items()
        for term in item.divide_by
    }
    if not divisors:
        return None
    undivided = (
        variables.span(name, item.model_copy(update={"divide_by": ()})) for name, item in complete.items()
    )
    starts, ends = zip(*undivided, strict=True)
    spans = dict.fromkeys(complete, (max(starts), min(ends))) | divisors
    return cut_short(spans, periods, settings, variables.unit)


def _reason(error: FiscalflowError) -> Note:
    if not isinstance(error, MissingSeriesError):
        return Note(str(error), "fault")
    text = f"Its data are absent: {error}. Supply them, or remove it from 'units'."
    return Note.lacking(text, error.lacking)


def _hopeless(errors: list[FiscalflowError], fall: str) -> FiscalflowError:
    """Broken data stop the study, and absent data skip it. A fall in frequency may be the cause."""
    texts = list(dict.fromkeys(map(str, errors)))
    absences = [error for error in errors if isinstance(error, MissingSeriesError)]
    if len(absences) == len(errors):
        return MissingSeriesError("; ".join(texts[:3]), (key for one in absences for key in one.lacking))
    more = f"And {len(texts) - 3} more." if len(texts) > 3 else ""
    sentences = list(dict.fromkeys(_reason(error).text for error in errors))[:3]
    lead = "No unit has usable data." if len(errors) > 1 else ""
    return DataError(" ".join(filter(None, [lead, *sentences, more, fall])))


def _present(store: SeriesStore, settings: Settings) -> list[Key]:
    """The series that there are. One may be absent for some units, but not for all."""
    read = series_read(store, settings.modelled, settings.units)
    present = [key for key in read if store.has(*key)]
    found_series, found_units = ({key[at] for key in present} for at in (0, 1))
    for unit in sorted({unit for _, unit in read} - found_units):
        if (correction := misspelt(unit)) and (present or not settings.example_data):
            raise DataError(f"There are no data for {unit}. {correction}")
    # A variable's own series may be absent everywhere if others stand in for them.
    absent = {
        series
        for name, item in settings.modelled.items()
        if not any(set(one.inputs(name)) <= found_series for one in item.choices)
        for series in set(item.inputs(name)) - found_series
    }
    try:
        store.require(key for key in read if key[0] in absent)
    except MissingSeriesError as absence:
        if settings.files:
            # A study that names its files expects its data there, so this is a mistake, not an absence.
            raise DataError(
                f"There is {absence} in {', '.join(str(file.path) for file in settings.files)}, nor among "
                "the providers' data. Correct the study's 'variables' or 'units'."
            ) from None
        if not settings.example_data:
            raise
        columns = dict.fromkeys(series for series, _ in read)
        wanted = f"a file with the columns {', '.join(columns)} under the study's 'files'"
        if found_series:
            raise MissingSeriesError(f"{absence}. Name {wanted}", absence.lacking) from None
        raise MissingSeriesError(
            f"its data are not installed. Run '{INSTALL_EXAMPLES}', which is fiscalflow's 'examples' extra, "
            f"or name {wanted}"
        ) from None
    return present
