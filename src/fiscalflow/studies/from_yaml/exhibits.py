"""A YAML study's tables and figures."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from fiscalflow.exhibits.across_units.views import views
from fiscalflow.exhibits.figures import figures
from fiscalflow.exhibits.records import Absent, Exhibit
from fiscalflow.exhibits.tables import tables
from fiscalflow.exhibits.view import ResultView
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.from_yaml.mixture_exhibits import mixture_exhibits
from fiscalflow.studies.from_yaml.pages import pages
from fiscalflow.studies.from_yaml.panel import PANEL, as_estimated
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
        view = ResultView(method, part, settings.labels)
        own = chain((draw() for draw in figures(method, view).values()), tables(method, view))
        for exhibit in own if variant else _with_mixture_and_pages(own, views(view)[0], panels, settings):
            specs = tuple(stored_name(spec, variant, settings) for spec in exhibit.specs)
            named = replace(exhibit, specs=specs)
            yield _of_variant(named, variant, settings) if settings.variants else named


def _with_mixture_and_pages(
    own: Iterable[Exhibit], view: ResultView, panels: Panels, settings: Settings
) -> Iterator[Exhibit]:
    """The mixture comes first, and shares a chooser with what the study's own settings have too."""
    yield from (mixed := list(mixture_exhibits(view)))
    choosers = {one.name.removesuffix("_mixture"): one.group for one in mixed if one.group}
    for one in own:
        if one.name in choosers:
            one = replace(one, title=f"{one.title}: baseline", group=choosers[one.name], choice="Baseline")
        yield one
    if settings.pages:
        yield from pages(settings, view, as_estimated(panels[PANEL], settings))


def _of_variant(exhibit: Exhibit, variant: str, settings: Settings) -> Exhibit:
    """Under a name of its own, and on the page behind one chooser with the other variants'."""
    if not variant:
        return exhibit if exhibit.group else replace(exhibit, group=exhibit.title, choice="Main estimates")
    title = settings.variants[variant].title
    return replace(
        exhibit,
        name=f"{exhibit.name}_{variant}",
        title=f"{exhibit.title}: {title}",
        group=exhibit.group or exhibit.title,
        choice=f"{exhibit.choice}: {title}" if exhibit.choice else title,
    )
