"""A YAML study's tables and figures."""

from collections.abc import Iterator

from fiscalflow.methods.exhibits import Shown
from fiscalflow.methods.figures import figures
from fiscalflow.methods.tables import tables
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.exhibits import Absent, Exhibit
from fiscalflow.studies.from_yaml.settings import Settings


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    if estimates.skipped:
        yield Absent(name="table_results", title="Results", reason=estimates.skipped[settings.method])
        return
    method = settings.methods[0]
    shown = Shown(method, estimates, settings.labels)
    yield from (draw() for draw in figures(method, shown).values())
    yield from tables(method, shown)
