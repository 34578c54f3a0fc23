"""A job of the workflow, as the Snakefile, the job itself and the commands all see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import ClassVar

from fiscalflow.config.layout import Layout
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.config.study import StudySettings
from fiscalflow.fingerprints import code_digest, digest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.sources.retrieval import checksum

Fingerprints = dict[str, str]


@dataclass(frozen=True, init=False)
class Step:
    """What a job depends on, and what it makes.

    In a rule the arguments are wildcards, such as "{study}". `name` and `outputs` must work with those.
    """

    plan: Plan
    arguments: tuple[str, ...]

    stage: ClassVar[str]
    """The first word of the job's name."""
    script: ClassVar[str]
    """The file in scripts/ whose `main(job)` does the work."""
    doing: ClassVar[str]
    """For the progress display."""
    is_last: ClassVar[bool] = False
    """Whether the display calls its subject done after it."""
    is_checkpoint: ClassVar[bool] = False
    """Whether later steps are spared if it makes the same files again. Its rule must be a checkpoint."""

    def __init__(self, plan: Plan, *arguments: str | int) -> None:
        object.__setattr__(self, "plan", plan)
        object.__setattr__(self, "arguments", tuple(map(str, arguments)))

    @property
    def layout(self) -> Layout:
        return self.plan.layout

    @property
    def name(self) -> str:
        """Of its log and its record."""
        return "_".join([self.stage, *self.arguments])

    @property
    def study(self) -> str:
        """The study that it works for, or empty."""
        return ""

    @property
    def subject(self) -> str:
        """Its row in the progress display."""
        return self.study or self.name

    @property
    def script_path(self) -> Path:
        return WORKFLOW_ROOT / "scripts" / f"{self.script}.py"

    def record(self) -> JobRecord | None:
        """What its job last recorded."""
        return JobRecord.read(self.layout, self.name)

    def outputs(self) -> Sequence[Path]:
        """The files that it always makes."""
        raise NotImplementedError

    def folders(self) -> Sequence[Path]:
        """Those that it alone fills, with files whose names are not known beforehand."""
        return []

    def after(self) -> Sequence["Step"]:
        """The steps whose files it reads."""
        return []

    def parts(self) -> Sequence["Step"]:
        """Steps that take over some of its work. Its result is the same with them or without."""
        return []

    def waits_for(self) -> Sequence["Step"]:
        """Steps that may bring some of the files that it `reads`, and of which it needs nothing else."""
        return []

    def reads(self) -> Sequence[Path]:
        """The other files that it may read, whether or not they exist."""
        return []

    def checksum(self, path: Path) -> str:
        """Of one of those."""
        return checksum(path)

    def modules(self) -> Sequence[str]:
        """Those that it loads by name. The ones that its script imports are found."""
        return []

    def settings(self) -> object:
        """Every setting that its result depends on, in a form that JSON can hold."""
        return None

    def takes(self, earlier: JobRecord) -> str:
        """A hash of what it uses of an earlier step's work."""
        return digest(earlier.outputs)

    def given(self) -> str:
        """The settings that its record keeps whole."""
        return ""

    def is_outdated(self) -> bool:
        """For a reason of its own, which its fingerprints do not show."""
        return False

    def wants_retry(self) -> bool:
        """Whether a run should repeat it although its result stands."""
        return False

    def code(self) -> str:
        return code_digest(self.script_path, *self.modules())

    @cache  # noqa: B019  # a plan reads its configuration once
    def definition(self) -> Fingerprints:
        return {"code": self.code(), "settings": digest(self.settings())}

    def fingerprints(self) -> Fingerprints:
        """Files count by content and name: one may be replaced by an older one, and an archive may move."""
        files = [(path.name, self.checksum(path)) for path in self.reads() if path.is_file()]
        return self.definition() | {"files": digest(files)}


class StudyStep(Step):
    """Its first argument is a study's name."""

    @property
    def study(self) -> str:
        return self.arguments[0]

    @property
    def own(self) -> StudySettings:
        """The study's settings."""
        return self.plan.project.study(self.study).settings
