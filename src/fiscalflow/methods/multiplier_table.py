"""One shock's multiplier under each of its usual definitions, whichever method estimated it."""

from collections.abc import Mapping

import numpy as np

from fiscalflow.models.bands import Band
from fiscalflow.results.names import DEFINITIONS
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.unit_record import UnitRecord


def record_definitions(
    out: UnitRecord, shock: str, paths: Mapping[str, tuple[Band, np.ndarray]], rate: float, remark: str = ""
) -> None:
    """`paths` has, by definition, the band at every horizon and whether it is reliable there."""
    for kind in (kind for kind in DEFINITIONS if kind in paths):
        band, sound = paths[kind]
        only = {"impact": [0], "peak": [int(np.abs(band.estimate).argmax())]}
        horizons = only.get(kind, list(range(len(sound))))
        definition = [DEFINITIONS[kind].format(rate=rate) + remark] * len(horizons)
        columns = band[horizons].columns | {"definition": definition, RELIABLE: sound[horizons]}
        out.table("multipliers", columns, shock=[shock], kind=[kind], horizon=horizons)
