"""How far the Canova-Pappa headlines move with the seed. Give it a panels file that a run has built."""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.summary import summarise
from fiscalflow.studies.registry import open_project

SEEDS = range(1, 9)

if __name__ == "__main__":
    panels, settings = Panels.load(Path(sys.argv[1])), Settings(latest=False, variants=(), variant_draws=20)
    study = replace(open_project().study("canova_pappa"), settings=settings)
    runs = [summarise(estimate(study, panels, seed), panels, settings).headlines for seed in SEEDS]
    print(pd.DataFrame(runs).agg(["mean", "std"]).T.round(4).to_string())
