"""The workflow's steps, from the raw data to the report. Each has a rule in workflow/rules/."""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from fiscalflow.config.layout import SIMULATED_MARK
from fiscalflow.config.project import DATASET, PACKAGE_ROOT
from fiscalflow.config.providers import module_of
from fiscalflow.config.published_files import published_file
from fiscalflow.config.validation import as_yaml
from fiscalflow.pipeline import manifest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.pipeline.step import Step, StudyStep
from fiscalflow.sources.live.store_format import is_unasked_addition
from fiscalflow.studies.beraja.settings import Settings as BerajaSettings

_ZIP_DIRECTORY_BYTES = 4096


class Demo(Step):
    stage, script, doing, is_last = "simulate_demo", "simulate_demo", "preparing the demo", True

    @property
    def subject(self) -> str:
        return "data"

    def outputs(self) -> list[Path]:
        return [self.layout.stored_archive / SIMULATED_MARK]

    def folders(self) -> list[Path]:
        return [self.layout.stored_archive]

    def settings(self) -> object:
        project = self.plan.project
        sources = {name: [s.model_dump() for s in v.sources] for name, v in project.catalogue.items()}
        return [project.config.demo_seed, sources]


class Download(StudyStep):
    stage, script, doing = "download", "download", "downloading"

    def outputs(self) -> list[Path]:
        return [self.layout.manifest(self.study)]

    def reads(self) -> list[Path]:
        return [file.location for file in self.plan.user_files(self.study)]

    def code(self) -> str:
        """A new version is no reason to ask the agencies."""
        return ""

    def settings(self) -> object:
        live = self.plan.project.config.live
        return [Series(self.plan, self.study).settings(), self.own.raw_files(), live.vintage, live.skip]

    def is_outdated(self) -> bool:
        return manifest.is_outdated(self.plan, self.study)

    def wants_retry(self) -> bool:
        return manifest.wants_retry(self.plan, self.study)


def raw_data(plan: Plan, study: str) -> list[Step]:
    """The step that provides a study's raw files. An archive needs none."""
    return [Demo(plan)] if plan.data == "demo" else [Download(plan, study)] if plan.data == "live" else []


class Wages(StudyStep):
    """Joins the years of ACS wages."""

    stage, script, doing = "wages", "adjust_wages", "adjusting wages"

    @property
    def beraja(self) -> BerajaSettings:
        settings = self.own
        assert isinstance(settings, BerajaSettings)
        return settings

    def outputs(self) -> list[Path]:
        return [self.layout.derived(self.study, "_".join(["acs_wages", *self.arguments[1:]]))]

    def after(self) -> list[Step]:
        return [WagesOfYear(self.plan, self.study, year) for year in self.beraja.years]


class WagesOfYear(Wages):
    def after(self) -> list[Step]:
        return raw_data(self.plan, self.study)

    def reads(self) -> list[Path]:
        names = self.beraja.pums_files(int(self.arguments[1])).values()
        return [self.plan.project.archive / name for name in names]

    def checksum(self, path: Path) -> str:
        """A zip ends with its members' sizes and checksums, which spares reading gigabytes at every start."""
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - _ZIP_DIRECTORY_BYTES))
            return hashlib.sha256(file.read()).hexdigest()

    def settings(self) -> object:
        return [self.beraja.states, self.beraja.acs_weights]


class Series(StudyStep):
    stage, script, doing = "series", "build_series", "reading the data"

    def outputs(self) -> list[Path]:
        return [self.layout.series(self.study)]

    def after(self) -> list[Step]:
        wages = [Wages(self.plan, self.study)] if self.plan.derived_files(self.study) else []
        return [*raw_data(self.plan, self.study), *wages]

    def reads(self) -> list[Path]:
        return self.plan.raw_files(self.study)

    def modules(self) -> list[str]:
        return [module_of(source.provider) for source in self.plan.sources(self.study)]

    def settings(self) -> object:
        entries = [entry.model_dump() for entry, _ in self.plan.series(self.study)]
        files = [file.model_dump() for file in self.plan.user_files(self.study)]
        own = self.own
        return [own.needs(), entries, files, own.meant_from_providers(), sorted(own.optional_series())]


class Dataset(Step):
    """Its argument is the dataset's name."""

    stage, script, doing, is_last = "dataset", "build_dataset", "building it", True

    @property
    def subject(self) -> str:
        return DATASET + self.arguments[0]

    def outputs(self) -> list[Path]:
        path = self.layout.dataset(self.arguments[0])
        return [path, path.with_name(f"{path.stem}_codebook.csv")]

    def after(self) -> list[Step]:
        return [Demo(self.plan)] if self.plan.data == "demo" else []

    def waits_for(self) -> list[Step]:
        """A packaged one that was not asked for makes do with what the studies download."""
        project = self.plan.project
        readers = project.study_names if is_unasked_addition(project, self.subject) else [self.subject]
        return [Download(self.plan, name) for name in readers if self.plan.data == "live"]

    def reads(self) -> list[Path]:
        return self.plan.raw_files(self.subject)

    def checksum(self, path: Path) -> str:
        return manifest.dated_checksum(path)

    def modules(self) -> list[str]:
        return Series(self.plan, self.subject).modules()

    def settings(self) -> object:
        series = Series(self.plan, self.subject)
        return [series.settings(), series.own.model_dump(mode="json")]


def datasets(plan: Plan, names: Iterable[str]) -> list[Step]:
    """Of those among these studies' and datasets' names."""
    return [Dataset(plan, name.removeprefix(DATASET)) for name in names if name.startswith(DATASET)]


class _OwnCode(StudyStep):
    """It runs some of the study's own modules, on the study's settings."""

    own_modules: tuple[str, ...]

    def modules(self) -> list[str]:
        study = self.plan.project.study(self.study)
        return [*(f"{study.package}.{name}" for name in self.own_modules), *study.settings.code_modules()]


class Panels(_OwnCode):
    stage, script, doing, is_checkpoint = "panels", "build_panels", "building panels", True
    own_modules = ("panel",)

    def outputs(self) -> list[Path]:
        return [self.layout.panels(self.study)]

    def after(self) -> list[Step]:
        return [Series(self.plan, self.study)]

    def settings(self) -> object:
        """With the variables' titles, which are in the codebook."""
        return self.own.model_dump(mode="json", exclude={"jobs", *self.own.presenting})


class Estimate(_OwnCode):
    stage, script, doing = "estimate", "estimate", "estimating"
    own_modules = ("estimate",)

    def outputs(self) -> list[Path]:
        folder = self.layout.study(self.study)
        return [folder / "responses.csv", folder / "parameters.csv", self.layout.run_record(self.study)]

    def folders(self) -> list[Path]:
        return [self.layout.study(self.study) / "details"]

    def after(self) -> list[Step]:
        return [Panels(self.plan, self.study)]

    def parts(self) -> list[Step]:
        count = self.own.jobs
        return [EstimatePart(self.plan, self.study, part) for part in range(count) if count > 1]

    def settings(self) -> object:
        return [self.own.behind_estimates(), self.plan.project.config.seed]

    def takes(self, earlier: JobRecord) -> str:
        return earlier.substance


class EstimatePart(Estimate):
    @property
    def name(self) -> str:
        return f"estimate_{self.study}_part_{self.arguments[1]}"

    def outputs(self) -> list[Path]:
        return [self.layout.part(*self.arguments)]

    def folders(self) -> list[Path]:
        return []

    def parts(self) -> list[Step]:
        return []

    def settings(self) -> object:
        return [super().settings(), self.own.jobs]


class Exhibits(_OwnCode):
    stage, script, doing, is_last = "exhibits", "draw_exhibits", "drawing tables and figures", True
    own_modules = ("exhibits", "summary")

    def outputs(self) -> list[Path]:
        return [self.layout.exhibit_list(self.study)]

    def folders(self) -> list[Path]:
        return [self.layout.study(self.study) / kind for kind in ("tables", "figures")]

    def after(self) -> list[Step]:
        return [Panels(self.plan, self.study), Estimate(self.plan, self.study)]

    def settings(self) -> object:
        """With the units as they are written, since captions name them so."""
        study = self.plan.project.study(self.study)
        return [study.settings.model_dump(mode="json", exclude={"jobs"}), study.given.get("units")]

    def given(self) -> str:
        return as_yaml(self.plan.project.study(self.study).given)


class Report(Step):
    stage, script, doing, is_last = "report", "assemble_report", "writing", True

    def studies(self) -> list[str]:
        return self.plan.project.study_names

    def outputs(self) -> list[Path]:
        return [self.layout.report, self.layout.scorecard, self.layout.workbook]

    def after(self) -> list[Step]:
        stages = (*([Download] if self.plan.data == "live" else []), Series, Panels, Estimate, Exhibits)
        kept = [] if self.arguments else datasets(self.plan, self.plan.project.dataset_names)
        return [*(stage(self.plan, name) for name in self.studies() for stage in stages), *kept]

    def reads(self) -> list[Path]:
        published = (published_file(n, self.plan.project.published_folders(n)) for n in self.studies())
        return [*filter(None, published), *sorted((PACKAGE_ROOT / "report").glob("templates/*"))]

    def settings(self) -> object:
        return [self.studies(), self.plan.project.config.studies]


class Page(StudyStep, Report):
    """The report of one study."""

    stage, doing = "page", "writing its page"

    def studies(self) -> list[str]:
        return [self.study]

    def outputs(self) -> list[Path]:
        return [self.layout.study_page(self.study), self.layout.study_workbook(self.study)]


def goals(plan: Plan, named: Sequence[str]) -> list[Step]:
    """The last steps of a run for these studies and datasets, or for everything."""
    pages = [Page(plan, name) for name in named if not name.startswith(DATASET)]
    return [*pages, *datasets(plan, named)] if named else [Report(plan)]
