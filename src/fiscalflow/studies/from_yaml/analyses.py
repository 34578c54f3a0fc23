"""What a study's file asks of each fitted model beside its responses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fiscalflow.methods.analyses import forecasts, scenarios
from fiscalflow.methods.analyses.catalogue import available, require_svar
from fiscalflow.methods.record import MANY_UNITS, UnitRecord
from fiscalflow.models.errors import ModelError
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.tasks import Streams

_FOR_MANY_UNITS = ("multipliers", "cumulated_responses")


def analyse(
    settings: Settings, frames: Mapping[str, pd.DataFrame], streams: Streams, model: Any, out: UnitRecord
) -> None:
    method = settings.methods[0]
    offered = available(model, dict(method))
    by_default = offered if len(settings.units) <= MANY_UNITS else _FOR_MANY_UNITS
    for name, record in offered.items():
        if name in (by_default if settings.analyses is None else settings.analyses):
            record(out)
    if settings.scenarios or settings.forecast:
        require_svar(model, method.title)
    try:
        if settings.scenarios:
            scenarios.record(model, out, settings.scenarios, settings.budget.from_data(frames), frames)
        if outlook := settings.forecast:
            if isinstance(outlook.scenario, str):
                outlook = outlook.model_copy(update={"scenario": settings.scenarios[outlook.scenario]})
            # A gap in such a log is in percent, but its level is not.
            logs = [name for name, given in settings.variables.items() if given.transform == "log100"]
            levels = replace(out, measures=out.measures | dict.fromkeys(logs, "log times 100"))
            forecasts.record(model, levels, outlook, dict(method)["exogenous"], streams)
    except ModelError as error:
        if not out.several:
            raise
        out.warn(str(error))
