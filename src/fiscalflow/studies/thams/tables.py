"""The appendix tables, the Ricardian shares, the regimes' readings and the samplers' checks."""

import pandas as pd

from fiscalflow.panels.seasonal import METHOD_NAMES
from fiscalflow.studies.content import Cell, Content, long_table, table
from fiscalflow.studies.reader import BAND
from fiscalflow.studies.thams.findings import Findings, switching_parameters
from fiscalflow.studies.thams.policy_rules import RULES, Rule
from fiscalflow.studies.thams.specs import ODD_QUARTER, Spec

_CLEAR = 0.9
_SEE_TABLES = "Each rule's own table names its window and any substitute series."


def rule_table(findings: Findings, spec: Spec) -> Content:
    rule, settings = RULES[spec.kind], findings.settings
    found = findings.rows("parameters", spec=spec.name).set_index("parameter")
    tail = 100 * (1 - settings.rule_level) / 2
    headers = {
        "parameter": "Parameter",
        "estimate": "Mean",
        "sd": "Std. dev.",
        "lower": f"{tail:.3g}%",
        "median": "Median",
        "upper": f"{100 - tail:.3g}%",
        "rhat": "R-hat",
        "ess_bulk": "Bulk ESS",
        "ess_tail": "Tail ESS",
    }
    frame = found.dropna(subset="median").reset_index()[list(headers)].rename(columns=headers)
    for column in ("Bulk ESS", "Tail ESS"):
        frame[column] = frame[column].round().astype("Int64")
    display = frame.assign(Parameter=[_row_label(rule, name) for name in frame["Parameter"]])
    active = [found["estimate"][f"active_{regime}"] for regime in range(1, settings.regimes + 1)]
    readings = "; ".join(f"regime {n}, {p:.2f} ({_stance(p)})" for n, p in enumerate(active, start=1))
    notes = (
        f"{rule.equation}. Regime 1 has the lowest {rule.response}. P(i, j) is the probability of moving "
        f"from regime i to j. ESS is the effective number of {settings.draws:,} draws.",
        f"Probability of being active ({rule.activity}): {readings}.",
    )
    return table(frame, *notes, display=display, decimals=3)


def ricardian_shares(findings: Findings, specs: list[Spec]) -> Content:
    rows, settings = [], findings.settings
    for spec in specs:
        found = findings.estimates.parameter_table(spec.name, spec.unit)
        share, values = found.loc["ricardian_share"], found["estimate"]
        others = sorted(set(settings.other_lags) - {settings.lags})
        rows.append(
            {
                "Sample": spec.sample(findings.panels),
                f"Lags: {settings.lags}": 100 * share["estimate"],
                "Lower": 100 * share["lower"],
                "Upper": 100 * share["upper"],
                **{f"Lags: {n}": 100 * values.get(f"ricardian_share_lags_{n}", float("nan")) for n in others},
                "Residual correlation": values["residual_correlation"],
                "Unit root, p": values["liabilities_unit_root_p"],
            }
        )
    note = (
        f"Percent of {settings.var_draws:,} draws in which a surplus shock lowers liabilities on impact, "
        f"with a {settings.level:.0%} posterior band. The share is arccos(rho) / pi for residual correlation "
        "rho, so unrelated residuals give 50%; the paper reads 70% or more as mainly Ricardian. The "
        "unit-root test is augmented Dickey-Fuller, on liabilities."
    )
    return table(rows, note, specs=tuple(spec.name for spec in specs))


def ricardian_choices(findings: Findings, specs: list[Spec]) -> Content:
    """One choice is changed at a time, and then all together."""
    settings, history = findings.settings, findings.settings.german_history
    own = {"debt": history.debt, "interpolation": history.interpolation, "seasons": "adjusted"}
    others = {
        "public": "Federal, state and local debt",
        "federal": "Federal debt alone",
        "cubic": "Debt interpolated by a cubic in logs",
        "linear": "Debt interpolated by straight lines",
        "deficits": "Debt interpolated along the federal deficits",
        "dummies": f"Seasonal dummies in place of {METHOD_NAMES[settings.seasonal_method]}",
        "none": "No seasonal adjustment",
        "left out": f"Without {ODD_QUARTER}",
    }
    lines: dict[str, dict[str, Cell]] = {}
    for spec in specs:
        rows, sample = findings.rows("ricardian_choices", spec=spec.name), spec.sample(findings.panels)
        changed = rows[list(own)].ne(pd.Series(own)).assign(odd_quarter=rows["odd_quarter"] == "left out")
        shown = {"As in the study": changed.any(axis=1).idxmin()}
        shown |= {others[rows.at[at, row.idxmax()]]: at for at, row in changed.iterrows() if row.sum() == 1}
        shown |= {"Lowest of any combination": rows["estimate"].idxmin()}
        shown |= {"Highest of any combination": rows["estimate"].idxmax()}
        for label, at in shown.items():
            lines.setdefault(label, {})[sample] = Cell.banded(100 * rows.loc[at, BAND], 0, Sample=sample)
    note = (
        f"The posterior mean of arccos(rho) / pi, with its {findings.band_name}. It differs by "
        "simulation error from the count of draws. Debt that follows the deficits is more Ricardian by "
        "construction."
    )
    rows = (({"Choice": label}, cells) for label, cells in lines.items())
    return long_table(rows, note, specs=tuple(spec.name for spec in specs))


def unlabelled(findings: Findings, specs: list[Spec]) -> Content:
    rows = [
        {
            "Rule": spec.label(findings.panels),
            "Parameter": RULES[spec.kind].slopes.get(name, name).capitalize(),
        }
        | findings.unlabelled(spec.name, name)
        for spec in specs
        for name in switching_parameters(spec.kind)
    ]
    note = (
        "The posterior of a response, or of the probability of staying, in a regime that is picked at "
        "random. It does not depend on how the regimes are numbered, which seems to change between the "
        "paper's Spanish draws."
    )
    return table(rows, note, specs=tuple(spec.name for spec in specs), decimals=3)


def regime_readings(findings: Findings, specs: list[Spec]) -> Content:
    rows, settings = [], findings.settings
    for spec in specs:
        values = findings.estimates.parameter_table(spec.name, spec.unit)["estimate"]
        rows += [
            {
                "Rule": spec.label(findings.panels),
                "Regime": regime,
                "Response": values[f"{RULES[spec.kind].key}_{regime}"],
                "Share of quarters": values[f"share_{regime}"],
                "Pr(active)": values[f"active_{regime}"],
                "Reading": _stance(values[f"active_{regime}"]),
                "Flags": ", ".join(findings.flags(spec)),
            }
            for regime in range(1, settings.regimes + 1)
        ]
    note = (
        "The response is the posterior mean: to inflation for a monetary rule, which is active above 1, "
        "and to debt for a fiscal rule, which is active at or below 0. A reading is clear at a probability "
        "of 0.9. The table of sampler checks explains the flags."
    )
    return table(rows, note, _SEE_TABLES, *findings.history_caveats(specs))


def sampler_checks(findings: Findings, specs: list[Spec]) -> Content:
    rows = findings.estimates.details["samplers"].set_index("spec").loc[[spec.name for spec in specs]]
    frame = pd.DataFrame(
        {
            "Rule": [spec.label(findings.panels) for spec in specs],
            "Quarters": rows["quarters"],
            "Largest R-hat": rows["rhat"],
            "Fewest effective draws": rows["effective_draws"].round().astype("Int64"),
            "Residual autocorrelation": rows["autocorrelation"],
            "Flags": rows["flags"],
        }
    )
    note = (
        "Mixing: R-hat above 1.01, or under 400 effective draws. Empty: in over 10% of draws a regime has "
        "no more quarters than parameters of its own. Indistinct: neighbouring regimes' 90% bands of the "
        "response overlap. Autocorrelated: beyond 0.5, where the model assumes none."
    )
    return table(frame, note, *findings.history_caveats(specs), decimals=3)


def _stance(active: float) -> str:
    """A regime in words, from the posterior probability that it is active."""
    word = "active" if active > 0.5 else "passive"
    return word if max(active, 1 - active) >= _CLEAR else f"unclear, leans {word}"


def _row_label(rule: Rule, parameter: str) -> str:
    """Such as `Inflation, regime 1` for `alpha_pi_1`."""
    if parameter.startswith("p_"):
        return f"P({', '.join(parameter[2:].split('_') if parameter.count('_') > 1 else parameter[2:])})"
    name, _, regime = parameter.rpartition("_")
    return f"{rule.slopes.get(name, name)}, regime {regime}".capitalize() if name else regime.capitalize()
