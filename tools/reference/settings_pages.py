"""The reference pages of settings."""

from collections import Counter

from fiscalflow.config.catalogue import Variable
from fiscalflow.config.project import DEFAULTS, Config
from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import read_yaml
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.studies.debt_analysis.settings import Settings as DebtSettings
from fiscalflow.studies.from_yaml.settings import Settings
from tools.reference.markdown import page, prose, table
from tools.reference.models import paper_models
from tools.reference.settings_tables import Tables

_SHARED_BY = 3
_GUIDES = {
    "recursive": "recursive.md",
    "blanchard_perotti": "blanchard-perotti.md",
    "proxy_svar": "proxy_svar.md",
    "sign_restrictions": "sign-restrictions.md",
    "simultaneous": "simultaneous.md",
    "local_projection": "local-projections.md",
    "switching_rule": "switching-rules.md",
    "policy_counterfactual": "policy-counterfactuals.md",
}
"""Each method's page in docs/methods/, in the order in which they are listed."""


def methods() -> str:
    tables = Tables()
    rows = {name: tables.rows(method_named(name)) for name in sorted(METHODS, key=list(_GUIDES).index)}
    counts = Counter(row for own in rows.values() for row in own)
    shared = [row for row, count in counts.items() if count >= _SHARED_BY]
    blocks = []
    for name, own in rows.items():
        method, also = method_named(name), ", ".join(row[0] for row in own if row in shared)
        blocks += [
            f"## {name}",
            prose((method.__doc__ or "").split("\n\nSettings:")[0]),
            f"In Python it is `fiscalflow.{method.__name__}`. [Its page](../methods/{_GUIDES[name]}) gives "
            "its assumptions and an example.",
            tables.table(row for row in own if row not in shared),
            f"It also takes these [shared settings](#shared-settings): {also}.",
        ]
    return page(
        "# Settings of the methods",
        "A setting has the same name as an argument in Python and under `settings` in a study's file. "
        "Where no default is shown, the setting is empty or off unless its meaning says otherwise.",
        *blocks,
        "## Shared settings",
        tables.table(shared),
        tables.groups(),
    )


def study_files() -> str:
    tables = Tables()
    return page(
        "# Keys of a study's file",
        "These are the keys of `config/studies/NAME.yaml` when it names a `method`. "
        "[Write a study](../own-studies.md) explains how they fit together.",
        tables.of(Settings),
        "## A debt study",
        "A file with `method: debt_analysis` has these keys instead. See [Debt "
        "sustainability](../methods/debt.md).",
        tables.of(DebtSettings),
        tables.groups(),
    )


def file_settings() -> str:
    tables = Tables()
    return page(
        "# Settings of a data file",
        "These settings go in an entry under `files`, after `--set` in `fiscalflow inspect`, or as arguments "
        "of `fiscalflow.read`. Most files need only `path`. See [Use your own data](../own-data.md) and the "
        "[forms that a file may take](file-formats.md).",
        tables.of(UserFile),
        tables.groups(),
        "A name alone is short for `{name: NAME}`.",
    )


def configuration() -> str:
    tables = Tables()
    return page(
        "# Settings of a project",
        "## config.yaml",
        "Your `config/config.yaml` needs only the keys that it changes. See "
        "[Change a setting](../running.md#change-a-setting) and [Download live data](../live-data.md).",
        tables.of(Config),
        "## A catalogue entry",
        "Each key of a file in `config/catalogue/` names a variable, and holds these fields. See "
        "[the catalogue](../data.md#the-catalogue).",
        tables.of(Variable),
        "## A dataset",
        "These are the keys of `config/datasets/NAME.yaml`. See "
        "[Keep a panel up to date](../how-to/take-a-panel-away.md#keep-a-panel-up-to-date).",
        tables.of(DatasetSettings),
        tables.groups(),
    )


def papers() -> str:
    tables, blocks = Tables(), []
    for name, model in paper_models().items():
        defaults = model.model_validate(read_yaml(DEFAULTS / "studies" / f"{name}.yaml"))
        earlier = [(f"`{old}`", f"`{now.name}`") for old, now in getattr(model, "released", {}).items()]
        blocks += [
            f"## {name}",
            f"These go in `config/studies/{name}.yaml`. See [the study's page](../studies/{name}.md).",
            tables.of(model, defaults),
            "Files written for version 0.1.0 may keep these earlier names." if earlier else "",
            table(("Earlier name", "Sets"), earlier) if earlier else "",
        ]
    return page(
        "# Settings of the papers",
        "Five papers have code and settings of their own. The other packaged studies are ordinary "
        "[study files](study-files.md).",
        *blocks,
        tables.groups(),
    )
