"""Building a study's panels from its series."""

from fiscalflow.config.project import Study
from fiscalflow.panels.panel import PanelBuilder, Panels
from fiscalflow.panels.store import SeriesStore
from fiscalflow.series import TidySeries


def build_panels(study: Study, series: TidySeries) -> Panels:
    builder = PanelBuilder(SeriesStore(series))
    study.module("panel").build(builder, study.settings)
    return builder.panels
