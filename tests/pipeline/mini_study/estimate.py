import numpy as np
import pandas as pd

from fiscalflow.models.bands import quantile_band


def tasks(panels, settings):
    def resample(rng):
        return {"means": rng.choice(panels["main"].frame["level"], (settings.draws, 10)).mean(axis=1)}

    return {f"chain {chain}": resample for chain in range(3)} if "main" in panels else {}


def record(recorder, panels, settings, sampled, streams):
    if "main" not in panels:
        recorder.skip("main", panels.skipped["main"])
        return
    means = np.concatenate([arrays["means"] for arrays in sampled.values()])
    recorder.parameter(
        "main", settings.unit, "mean", quantile_band(means, estimate=panels["main"].frame["level"].mean())
    )
    recorder.detail("draws", pd.DataFrame({"mean": means}))
