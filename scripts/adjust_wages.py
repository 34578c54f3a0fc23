"""ACS person files -> one year's adjusted wages. With no year among the arguments, join the years."""

import pandas as pd

from fiscalflow.atomic import write_text
from fiscalflow.pipeline.job import Job
from fiscalflow.progress import log
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.beraja.wages import adjusted_wages


def main(job: Job) -> None:
    settings, layout, study = job.study.settings, job.project.layout, job.study.name
    assert isinstance(settings, Settings)
    if job.arguments[1:]:
        year = int(job.arguments[1])
        name, rows = f"acs_wages_{year}", adjusted_wages(job.project.archive, year, settings)
        if rows.empty:
            log.warning("No ACS files in %s", job.project.archive / "census" / "pums" / str(year))
    else:
        years = [
            pd.read_csv(layout.derived(study, f"acs_wages_{year}"), dtype=str) for year in settings.years
        ]
        name, rows = "acs_wages", pd.concat(years)
    write_text(
        layout.derived(study, name), rows.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    )
