"""What drove it? The structural shocks, and what each contributed to each variable."""

import numpy as np

from fiscalflow.models.history import OTHER, history, observed, sources
from fiscalflow.models.svar import Svar
from fiscalflow.results.unit_record import UnitRecord

LOGS = "log points"
_FEW_RUNAWAYS = 0.01


def record_shocks(model: Svar, out: UnitRecord) -> None:
    out.table("shocks", model.shock_band(), period=model.periods.astype(str), shock=model.shock_names)


def record_history(model: Svar, out: UnitRecord) -> None:
    names, (band, runaway) = sources(model), history(model)
    measures = [LOGS if at in model.logged else out.measure(name) for at, name in enumerate(model.variables)]
    columns = band.columns | {
        "actual": np.broadcast_to(observed(model)[..., None], band.estimate.shape),
        "measure": np.broadcast_to(np.array(measures)[:, None], band.estimate.shape),
    }
    out.table("history", columns, period=model.periods.astype(str), variable=model.variables, source=names)
    variable = "each variable's change less its drift" if model.design.differencing else "each variable"
    out.note(
        f"The {'posterior means' if model.draws.estimate is None else 'least-squares parts'} add up to "
        f"{variable}. The baseline is its path without any shock, from the first periods, and again after "
        "excluded ones." + (" Other is what the named shocks leave." if OTHER in names else ""),
        topic="history",
    )
    if runaway > _FEW_RUNAWAYS:
        out.unit_note(
            f"In {runaway:.0%} of the draws the path without shocks runs away, since a root is near or above "
            "one. So the split between the baseline and the shocks is poorly known."
            + (
                " The bands keep those draws, and the means leave them out."
                if model.draws.estimate is None
                else ""
            ),
            topic="history",
        )
