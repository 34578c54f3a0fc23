"""`fiscalflow refresh`: fetch what changed, rebuild only that, and say what moved."""

import subprocess

from fiscalflow.commands.changes import headline_changes, saved_headlines, saved_rows, series_changes
from fiscalflow.commands.revalidate import revalidate
from fiscalflow.commands.snakemake import snakemake_command
from fiscalflow.config.project import Project


def refresh(project: Project, cores: int | None) -> int:
    """Returns the exit code, which is not zero if a download or a study failed."""
    layout, studies = project.layout, project.study_names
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
        if not (name in rows and name in headlines and estimated and layout.panels(name).exists()):
            print(f"  {name}: FAILED. See the message above, and {layout.logs}/.")
        elif estimated == estimated_before[name]:
            print(f"  {name}: not re-estimated.")
        elif name not in headlines_before:
            print(f"  {name}: estimated.")
        else:
            moved = headline_changes(headlines_before[name], headlines[name])
            print(f"  {name}: re-estimated; {'these headlines' if moved else 'no headline'} moved.")
            print("".join(f"    {line}\n" for line in moved), end="")
    if download_code:
        print("\nSome downloads failed. Where an earlier copy exists, the results rest on that.")
    return build_code or download_code


def _estimation_times(project: Project) -> dict[str, int | None]:
    records = {name: project.layout.run_record(name) for name in project.study_names}
    return {name: path.stat().st_mtime_ns if path.exists() else None for name, path in records.items()}
