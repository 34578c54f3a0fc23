"""`fiscalflow refresh`: fetch what changed, rebuild only that, and say what moved."""

import subprocess

from fiscalflow.commands.changes import headline_changes, saved_headlines, saved_rows, series_changes
from fiscalflow.commands.revalidate import revalidate
from fiscalflow.config.project import Project
from fiscalflow.pipeline.manifest import manifest_path
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.snakemake import snakemake_command
from fiscalflow.sources.live.store_status import failed_refreshes, records_in_use


def refresh(plan: Plan, cores: int | None) -> int:
    """Returns the exit code, which is not zero if a download or a study failed."""
    project, layout, studies = plan.project, plan.layout, plan.project.study_names
    rows_before, headlines_before = saved_rows(layout, studies), saved_headlines(layout, studies)
    estimated_before = _estimation_times(project)
    download_code = revalidate(project, cores) if project.config.data == "live" else 0
    build = snakemake_command(project.overrides, [], cores, ["--quiet", "rules", "host"])
    build_code = subprocess.run(build, check=False).returncode

    rows, headlines = saved_rows(layout, studies), saved_headlines(layout, studies)
    changes = {
        line for name in rows if name in rows_before for line in series_changes(rows_before[name], rows[name])
    }
    if rows_before:
        print("\nSeries that changed:" if changes else "\nNo series changed.")
        print("".join(f"  {line}\n" for line in sorted(changes)), end="")
    print("\nStudies:")
    for name, estimated in _estimation_times(project).items():
        steps = [layout.panels(name), *([manifest_path(plan, name)] if layout.data == "live" else [])]
        if not (name in rows and name in headlines and estimated and all(step.exists() for step in steps)):
            print(f"  {name}: FAILED. See the message above, and {layout.logs}/.")
        elif estimated == estimated_before[name]:
            print(f"  {name}: not re-estimated.")
        elif name not in headlines_before:
            print(f"  {name}: estimated.")
        else:
            moved = headline_changes(headlines_before[name], headlines[name])
            print(f"  {name}: re-estimated; {'these headlines' if moved else 'no headline'} moved.")
            print("".join(f"    {line}\n" for line in moved), end="")
    if failures := failed_refreshes(records_in_use(project)):
        print("\nSome downloads failed, and the results rest on earlier copies:")
        print("".join(f"  {line}\n" for line in failures), end="")
    return build_code or download_code


def _estimation_times(project: Project) -> dict[str, int | None]:
    records = {name: project.layout.run_record(name) for name in project.study_names}
    return {name: path.stat().st_mtime_ns if path.exists() else None for name, path in records.items()}
