"""Building a study's panels from its series, and telling what of them the estimates depend on."""

import hashlib
import json
from dataclasses import replace

from fiscalflow.config.project import Study
from fiscalflow.errors import DataError
from fiscalflow.fingerprints import digest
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


def for_estimation(panels: Panels) -> Panels:
    """Without codebooks, titles and credits, so that no estimate can hold a stale copy of them."""
    built = {
        name: replace(
            panel, codebook=[], origins=[replace(one, title="", citation="") for one in panel.origins]
        )
        for name, panel in panels.built.items()
    }
    return Panels(built, panels.skips)


def substance(panels: Panels) -> str:
    """A hash of all that estimation is given."""
    said = [(one.remarks, one.origins, one.left_out) for one in for_estimation(panels).built.values()]
    return digest([values_digest(panels), said, panels.skips])


def values_digest(panels: Panels) -> str:
    """A hash of the data alone. Notes and origins may differ without changing a number."""
    found = hashlib.sha256()
    for name, panel in panels.built.items():
        for unit, frame in panel.frames.items():
            labels = [name, unit, list(frame), panel.units, frame.index.freqstr, frame.index.asi8.tolist()]
            found.update(json.dumps(labels).encode())
            found.update(frame.fillna(float("inf")).to_numpy(float).tobytes())  # NaNs differ in their bits
    return found.hexdigest()
