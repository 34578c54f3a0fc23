"""A YAML study's tables and figures."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import Shown
from fiscalflow.methods.figures import figures
from fiscalflow.methods.tables import tables
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.exhibits import Absent, Exhibit
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.studies.from_yaml.variants import methods_of, part_of, stored_name


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    if estimates.skipped:
        yield Absent(name="table_results", title="Results", reason=estimates.skipped[settings.method])
        return
    for variant, method in methods_of(settings).items():
        part = part_of(estimates, settings, variant)
        if not part.details:
            title = settings.variants[variant].title
            yield Absent(name=f"table_{variant}", title=title, reason=part.notes[0].text)
            continue
        shown = Shown(method, part, settings.labels)
        for exhibit in chain((draw() for draw in figures(method, shown).values()), tables(method, shown)):
            yield _of_variant(exhibit, variant, method, settings) if settings.variants else exhibit


def _of_variant(exhibit: Exhibit, variant: str, method: Method, settings: Settings) -> Exhibit:
    """Under a name of its own, and on the page behind one chooser with the other variants'."""
    if not variant:
        return exhibit if exhibit.group else replace(exhibit, group=exhibit.title, choice="Main estimates")
    title = settings.variants[variant].title
    return replace(
        exhibit,
        name=f"{exhibit.name}_{variant}",
        title=f"{exhibit.title}: {title}",
        specs=tuple(stored_name(spec, variant, method) for spec in exhibit.specs),
        group=exhibit.group or exhibit.title,
        choice=f"{exhibit.choice}: {title}" if exhibit.choice else title,
    )
