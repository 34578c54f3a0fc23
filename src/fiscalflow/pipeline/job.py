"""What the `main` of a script in `scripts/` is given."""

from dataclasses import dataclass

from fiscalflow.config.project import Project, Study


@dataclass(frozen=True)
class Job:
    project: Project
    arguments: tuple[str, ...]
    """Those of its step."""
    fingerprints: dict[str, str]
    run: str
    """When the run began. All of its jobs on this host get the same."""

    @property
    def study(self) -> Study:
        """The study that the first argument names."""
        return self.project.study(self.arguments[0])
