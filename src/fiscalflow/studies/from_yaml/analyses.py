"""What a study's file asks of each fitted model beside its responses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.fitting.analyses import forecasts, scenarios
from fiscalflow.fitting.analyses.catalogue import available, require_svar
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar
from fiscalflow.results.names import MANY_UNITS
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.tasks import Streams


def analyse(
    settings: Settings, frames: Mapping[str, pd.DataFrame], streams: Streams, model: Any, out: UnitRecord
) -> None:
    for name, kind in available(model).items():
        by_default = kind.for_many_units or len(settings.units) <= MANY_UNITS
        if by_default if settings.analyses is None else name in settings.analyses:
            kind.run(model, out)
    if settings.scenarios or settings.forecast:
        require_svar(model, settings.settings.title)
    try:
        if settings.scenarios:
            scenarios.record(model, out, settings.scenarios, settings.budget, frames)
        if outlook := settings.forecast:
            if isinstance(outlook.scenario, str):
                outlook = outlook.model_copy(update={"scenario": settings.scenarios[outlook.scenario]})
            # A gap in such a log is in percent, but its level is not.
            logs = [name for name, given in settings.variables.items() if given.transform == "log100"]
            levels = replace(out, measures=out.measures | dict.fromkeys(logs, "log times 100"))
            forecasts.record(model, levels, outlook, streams)
    except ModelError as error:
        if not out.several:
            raise
        out.warn(str(error))


def analyse_specification(
    settings: Settings, frames: Mapping[str, pd.DataFrame], model: Any, out: UnitRecord
) -> None:
    """The scenarios alone. A specification that cannot have them stays in the mixture of the estimates."""
    if settings.scenarios and isinstance(model, Svar):
        try:
            scenarios.record(model, out, settings.scenarios, settings.budget, frames)
        except (ModelError, ConfigError) as error:
            out.warn(f"Its scenarios are left out. {error}")
