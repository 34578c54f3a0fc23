"""A YAML study's file: its method, data, variables, sample and settings."""

import math
import re
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, create_model, field_validator, model_validator

from fiscalflow.config.catalogue import Catalogue, Frequency, Kind
from fiscalflow.config.series_names import joined
from fiscalflow.config.study import Needs, StudySettings, Window
from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import Strict, merged, validate
from fiscalflow.datasets.definitions import Definition, as_list, catalogue_for, needs_for, unit_codes
from fiscalflow.errors import ConfigError
from fiscalflow.fitting.analyses.catalogue import ON_REQUEST
from fiscalflow.geography import GROUPS, unit_name
from fiscalflow.methods.base import Method
from fiscalflow.methods.checks.settings import check_settings
from fiscalflow.methods.inheritance import inherited, to_log
from fiscalflow.methods.plans import Budget, Compared, Outlook, Plan
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.var_method import VarMethod
from fiscalflow.results.formulas import refuse_formulas
from fiscalflow.sources.user_files.areas import readings, unit_code
from fiscalflow.studies.from_yaml.claims import Charted, Scored
from fiscalflow.studies.from_yaml.misspelt_units import misspelt
from fiscalflow.words import listed

MIXTURE = "Equal mixture"
_TAKEN = {
    "actual",
    "pooled",
    "unpooled",
    "diagnostics",
    "regimes",
    "shocks",
    "history",
    "multipliers",
    "pooling",
    "specifications",
    "specification_scenarios",
}
"""Names that methods give to their own specifications and tables."""
_INHERITED = {"frequency", "variables", "kinds", "from_providers", "settings"}
_SHARED_SETTINGS = {
    "lags",
    "horizon",
    "trend_degree",
    "seasonal_dummies",
    "dummies",
    "exogenous",
    "exclude",
    "draws",
    "level",
    "pooling",
    "fiscal",
}
"""What an alternative keeps of a study's settings when it changes the method, if that one has them too."""
_EACH_TITLE = {"__all__": {"title"}}
Analysis: Any = Literal[tuple(ON_REQUEST)]
PAPERS_METHODS = {
    "canova_pappa": "sign_restrictions",
    "afonso_sousa": "simultaneous",
    "thams": "switching_rule for its policy rules, or sign_restrictions for its VAR",
    "beraja": "policy_counterfactual",
}


class Variant(Strict):
    """The study's method again, on the same variables, with some settings changed."""

    title: str = Field(description="What sets it apart, for its exhibits' titles")
    settings: Method = Field(description="The settings that differ from the study's")


class Range(Strict):
    at_least: float | None = Field(None, description="From this value up")
    below: float | None = Field(None, description="Under this value")

    def holds(self, value: float) -> bool:
        """Never for a value that is missing."""
        low, high = -math.inf if self.at_least is None else self.at_least, self.below
        return low <= value < (math.inf if high is None else high)


class Alternative(Strict):
    """The study again, with some choices changed. What is left out stays as the study has it."""

    method: str | None = Field(
        None, description="Another method, which keeps the settings that all VARs share"
    )
    settings: dict[str, Any] = Field({}, description="The settings that differ")
    sample: Window | None = Field(None, description="Another sample")
    units: tuple[str, ...] | None = Field(None, description="Other states or countries")
    without: tuple[str, ...] = Field((), description="States or countries to leave out")
    where: dict[str, Range] = Field(
        {},
        description="Only the units whose mean of a variable is in a range, such as {debt: {at_least: 60}}",
    )
    variables: dict[str, Any] = Field({}, description="Variable -> what differs in its definition")

    _lists = field_validator("units", "without", mode="before")(as_list)


class Settings(StudySettings):
    method: str = Field(description="The method's name, such as recursive or local_projection")
    title: str = Field("", description="The study's title in the report")
    question: str = Field("", description="The question that it answers, for the report")
    trust: str = Field("", description="How far to trust the answer, in 20 words at most")
    quote_for: str = Field(
        "", description="An economy, such as 'the US', for which the brief recommends this study's multiplier"
    )
    limits: str = Field("", description="What the study leaves out, to follow its answer and end its pages")
    position: int = Field(100, description="Studies with a lower one come first in the report")
    units: tuple[str, ...] = Field(
        min_length=1, description="States or countries, by code or name, or groups such as states and euro"
    )
    frequency: Frequency | None = Field(
        None,
        description="By default that of the sample, if the series allow it, and else their lowest",
    )
    sample: Window = Field(Window(), description="The periods, including those that only supply lags")
    variables: dict[str, Definition] = Field(min_length=1, description="Each variable's definition")
    kinds: dict[str, Kind] = Field(
        {}, description="Series -> how it goes to a lower frequency. A count is interpolated to a higher one"
    )
    from_providers: tuple[str, ...] = Field(
        (), description="Series that are meant to come from the run's data, although others come from files"
    )
    example_data: UserFile | None = Field(
        None, exclude=True, description="A file in an installed package, read if you have no copy of the data"
    )
    settings: Method = Field(description="The method's settings")
    spec: str = Field(
        "", description="The name of those settings in the result files; by default the method's"
    )
    pages: bool = Field(False, description="With several units, draw a page to print for each")
    variants: Mapping[str, Variant] = Field({}, description="Further specifications, by name")
    analyses: tuple[Analysis, ...] | None = Field(
        None,
        description="What to work out beside responses: by default all, or for over five units multipliers",
    )
    scenarios: dict[str, Plan] = Field({}, description="A title for each plan -> its paths")
    budget: Budget = Field(Budget(), description="For scenarios, the arithmetic of the deficit and the debt")
    forecast: Outlook | None = Field(None, description="A forecast, or just its number of steps")
    robustness: dict[str, Alternative] = Field(
        {}, description="A title for each alternative -> what it changes"
    )
    specifications: dict[str, Alternative] = Field(
        {},
        description="As robustness, but alternatives that are all equally credible. The study leads with "
        "their equal mixture, and works out its scenarios under each",
    )
    compare: Compared = Field(Compared(), description="The number that those alternatives are compared on")
    scores: dict[str, dict[str, Scored]] = Field(
        {}, description="Exhibit -> item of config/published/NAME.csv -> where our counterpart is"
    )
    published_sample: Window | None = Field(
        None, description="The paper's periods. Scores on another sample say so"
    )
    multipliers: tuple[Charted, ...] = Field((), description="The multipliers for the report's chart")
    _unit_names: dict[str, str] = {}

    presenting = (
        *("title", "question", "trust", "quote_for", "limits", "position", "pages"),
        *("scores", "published_sample", "multipliers"),
    )
    inner_titles = {
        "variables": _EACH_TITLE,
        "variants": _EACH_TITLE,
        "robustness": {"__all__": {"variables": _EACH_TITLE}},
        "specifications": {"__all__": {"variables": _EACH_TITLE}},
    }

    @model_validator(mode="before")
    @classmethod
    def _shorthands(cls, given: Any) -> Any:
        given = {**given, "settings": given.get("settings") or {}}
        if isinstance(given.get("variables"), list) and all(isinstance(v, str) for v in given["variables"]):
            given["variables"] = dict.fromkeys(given["variables"])
        if isinstance(variants := given.get("variants"), dict) and isinstance(given["settings"], dict):
            # A variant of a packaged study is switched off with null.
            given["variants"] = {
                name: {**variant, "settings": merged(given["settings"], variant["settings"])}
                if isinstance(variant, dict) and isinstance(variant.get("settings"), dict)
                else variant
                for name, variant in variants.items()
                if variant is not None
            }
        for key in ("scenarios", "robustness", "specifications"):  # null switches off one, or all
            if key in given and given[key] is None:
                given[key] = {}
            if isinstance(given.get(key), dict):
                given[key] = {name: item for name, item in given[key].items() if item is not None}
        return given | {
            name: as_list(given[name]) for name in ("units", "files", "from_providers") if name in given
        }

    @field_validator("units")
    @classmethod
    def _as_codes(cls, units: tuple[str, ...]) -> tuple[str, ...]:
        refuse_formulas(units, "unit")
        return unit_codes(units)

    @model_validator(mode="wrap")
    @classmethod
    def _keep_unit_names(cls, given: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """So that a caption says Japan or Bayern, as the file does, and not JP or BAYERN."""
        settings = handler(given)
        codes = {name: unit_code(name) for name in as_list(given["units"]) if name not in GROUPS}
        settings._unit_names = {code: name for name, code in codes.items() if unit_name(code) == code != name}
        return settings

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if reserved := {"panel", "unit", "period"} & set(self.variables):
            raise ValueError(f"a variable cannot be called '{reserved.pop()}'. Rename it")
        for name in self.variants:
            if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or name in _TAKEN | {self.method}:
                raise ValueError(f"a variant cannot be called '{name}'. Use another word, in lower case")
        if self.spec and (
            not re.fullmatch(r"[a-z][a-z0-9_]*", self.spec) or self.spec in {*_TAKEN, *self.variants}
        ):
            raise ValueError(f"'spec' cannot be '{self.spec}'. Use another word, in lower case")
        says_whose = any(f.unit or f.default_unit or f.unit_column or f.unit_names for f in self.files)
        if self.files and len(self.units) == 1 and not says_whose and (slip := misspelt(self.units[0])):
            raise ValueError(f"{slip} If it is a region of your own, set the file's 'unit' or 'unit_column'")
        try:
            _ = self.used, self.alternatives
            refuse_formulas((item.measure for item in self.used.values()), "measure")
            refuse_formulas([*self.scenarios, *self.changes], "title")
            for method in self.methods:
                check_settings(method, method.columns(list(self.variables)))
            for title, plan in self.scenarios.items():
                require_names(plan.paths, list(self.used), f"The scenario '{title}'")
            if self.forecast and isinstance(self.forecast.scenario, str):
                require_names([self.forecast.scenario], list(self.scenarios), "'forecast.scenario'")
        except ConfigError as error:
            raise ValueError(str(error)) from None
        return self

    @property
    def methods(self) -> list[Method]:
        """The study's own settings and each variant's, completed from the variables' transforms."""
        transforms = {name: definition.transform for name, definition in self.variables.items()}
        given = [self.settings, *(variant.settings for variant in self.variants.values())]
        for method in given:
            method.columns(list(self.variables))
        return [method.with_transforms(transforms) for method in given]

    @property
    def changes(self) -> dict[str, Alternative]:
        return self.robustness | self.specifications

    @cached_property
    def alternatives(self) -> "dict[str, Settings]":
        """Each of `robustness` and `specifications` as a study of its own."""
        if "Baseline" in self.changes:
            raise ConfigError("'Baseline' is the study itself. Give that alternative another title.")
        for title in self.specifications:
            if title in (MIXTURE, *self.robustness):
                raise ConfigError(f"The title '{title}' is taken. Give that specification another.")
        if len(self.specifications) == 1:
            raise ConfigError(
                "One specification makes no mixture. Add another, or list it under 'robustness'."
            )
        return {title: self._alternative(title, changes) for title, changes in self.changes.items()}

    def _kept_by(self, other: type[Method], changes: Alternative) -> dict[str, Any]:
        """The study's settings that an alternative with another method keeps."""
        shared = _SHARED_SETTINGS & set(other.model_fields) & set(dict(self.settings))
        kept = self.settings.model_dump(include=shared, exclude_unset=True)
        same_variables = set(changes.variables) <= set(self.variables)
        if "order" in other.model_fields and isinstance(self.settings, VarMethod) and same_variables:
            order = self.settings.endogenous(list(self.variables))
            if order != list(self.variables):  # so that an instrument, say, stays outside the VAR
                kept["order"] = order
        if issubclass(other, ProjectionSettings):
            kept.pop("fiscal", None)  # it has one instrument, and only some of the variables
        transforms = [changes.variables.get(name) for name in to_log(self.settings, other)]
        in_logs = all(not isinstance(t, dict) or t.get("transform", "log100") == "log100" for t in transforms)
        multipliers = self.compare.variable is None
        return kept | inherited(self.settings, other, kept | changes.settings, multipliers, in_logs)

    def _alternative(self, title: str, changes: Alternative) -> "Settings":
        method = changes.method or self.method
        require_names([method], METHODS, f"The method of '{title}'")
        own = self.model_dump(include=_INHERITED, exclude_unset=True)
        if method != self.method:
            own["settings"] = self._kept_by(method_named(method), changes)
            for name in to_log(self.settings, method_named(method)):
                own["variables"][name] |= {"transform": "log100", "measure": ""}
        left_out, units = self._as_codes(changes.without), self._as_codes(changes.units or self.units)
        if unknown := [code for code in left_out if code not in units and not any(readings(code))]:
            raise ConfigError(
                f"'{title}' leaves out {listed(unknown)}, which 'units' lacks. Correct its 'without'."
            )
        content = merged(
            own, {"method": method, "settings": changes.settings, "variables": changes.variables}
        ) | {
            "units": [unit for unit in units if unit not in left_out],
            "sample": changes.sample or self.sample,
            "files": self.files,
            "example_data": self.example_data,
        }
        return validate(settings_of(method), content, f"the alternative '{title}'")

    @property
    def own_spec(self) -> str:
        return self.spec or self.method

    @property
    def modelled(self) -> dict[str, Definition]:
        available = list(self.variables)
        return {name: self.variables[name] for method in self.methods for name in method.columns(available)}

    @property
    def aside(self) -> set[str]:
        """The variables that only describe the units: the debt ratio, and those in a `where`."""
        named = [name for changes in self.changes.values() for name in changes.where]
        named += [self.budget.debt_ratio] if isinstance(self.budget.debt_ratio, str) else []
        require_names(named, list(self.variables), "An alternative's 'where', or 'budget.debt_ratio',")
        return set(named) - set(self.modelled)

    @property
    def used(self) -> dict[str, Definition]:
        return self.modelled | {name: self.variables[name] for name in sorted(self.aside)}

    @property
    def unused(self) -> list[str]:
        """The variables that neither the study nor any alternative reads."""
        read = {name for study in (self, *self.alternatives.values()) for name in study.used}
        return [name for name in self.variables if name not in read]

    @property
    def incomplete(self) -> set[str]:
        """The variables that may lack values, since no specification needs them in every period."""
        available = list(self.variables)
        return set(self.used).difference(
            *(set(m.columns(available)) - set(m.partial_columns()) for m in self.methods)
        )

    @property
    def labels(self) -> dict[str, str]:
        titles = {name: definition.title for name, definition in self.modelled.items() if definition.title}
        return self._unit_names | titles

    def variant_names(self) -> tuple[str, ...]:
        return tuple(self.variants)

    def needs(self) -> Needs:
        return joined(self._estimated_from(), needs_for(self.variables, self.units))

    def optional_series(self) -> set[str]:
        return set(self.needs()) - set(self._estimated_from())

    def _estimated_from(self) -> Needs:
        return joined(*(needs_for(study.used, study.units) for study in (self, *self.alternatives.values())))

    def user_files(self) -> tuple[UserFile, ...]:
        return self._with_unit(self.files)

    def example_files(self) -> tuple[UserFile, ...]:
        return self._with_unit((self.example_data,) if self.example_data and not self.files else ())

    def _with_unit(self, files: tuple[UserFile, ...]) -> tuple[UserFile, ...]:
        """With one unit, a file need not say whose data it holds."""
        if len(self.units) > 1:
            return files
        return tuple(f.model_copy(update={"default_unit": f.default_unit or self.units[0]}) for f in files)

    def meant_from_providers(self) -> tuple[str, ...]:
        return self.from_providers

    def catalogue(self, catalogue: Catalogue) -> Catalogue:
        definitions = [pair for one in (self, *self.alternatives.values()) for pair in one.variables.items()]
        own_files = bool(self.files or self.example_data)
        return catalogue_for(catalogue, self.needs(), definitions, self.kinds, self.frequency, own_files)

    def code_modules(self) -> list[str]:
        methods = [method for study in (self, *self.alternatives.values()) for method in study.methods]
        sources = [method.source_var for method in methods if isinstance(method, ProjectionSettings)]
        return sorted({type(method).__module__ for method in (*methods, *sources) if method})


@cache
def settings_of(method: str) -> type[Settings]:
    """The model of a study's file, whose `settings` are those of one method."""
    variant: Any = create_model("Variant", __base__=Variant, settings=(method_named(method), ...))
    return create_model(
        "Settings", __base__=Settings, settings=(method_named(method), ...), variants=(dict[str, variant], {})
    )
