"""Building a study's panels from its series."""

from fiscalflow.config.project import Study
from fiscalflow.errors import DataError
from fiscalflow.panels.panel import PanelBuilder, Panels
from fiscalflow.panels.store import SeriesStore
from fiscalflow.series import TidySeries


def build_panels(study: Study, series: TidySeries) -> Panels:
    builder = PanelBuilder(SeriesStore(series))
    try:
        study.module("panel").build(builder, study.settings)
    except DataError as error:  # a series in other units is then the likely cause
        doubts = [origin.warning for origin in series.origins if origin.warning]
        if not doubts:
            raise
        raise DataError(" ".join([str(error), *doubts])) from None
    return builder.panels
