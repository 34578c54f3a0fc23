"""The appendix tables, the Ricardian shares, the regimes' readings and the samplers' checks."""

import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.thams.policy_rules import RULES, stance
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec
from fiscalflow.studies.thams.stored_rules import flags_of

_SEE_TABLES = "Each rule's own table names its window and any substitute series."


def rule_table(name: str, spec: Spec, estimates: Estimates, panels: Panels, settings: Settings) -> Table:
    rule, found = RULES[spec.kind], estimates.parameter_table(spec.name, spec.unit)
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
    display = frame.assign(Parameter=frame["Parameter"].map(rule.row_label))
    active = [found["estimate"][f"active_{regime}"] for regime in range(1, settings.regimes + 1)]
    readings = "; ".join(f"regime {n}, {p:.2f} ({stance(p)})" for n, p in enumerate(active, start=1))
    notes = (
        f"{rule.equation}. Regime 1 has the lowest {rule.response}. P(i, j) is the probability of moving "
        f"from regime i to j. ESS is the effective number of {settings.draws:,} draws.",
        f"Probability of being active ({rule.activity}): {readings}.",
    )
    return Table(
        name=name,
        title=spec.label(panels),
        frame=frame,
        display=display,
        decimals=3,
        specs=(spec.name,),
        notes=notes,
    )


def ricardian_shares(specs: list[Spec], estimates: Estimates, panels: Panels, settings: Settings) -> Table:
    rows = []
    for spec in specs:
        found = estimates.parameter_table(spec.name, spec.unit)
        share, values = found.loc["ricardian_share"], found["estimate"]
        others = sorted(set(settings.other_lags) - {settings.lags})
        rows.append(
            {
                "Sample": spec.sample(panels),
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
    return Table(
        name="table_ricardian",
        title="Share of Ricardian draws, in percent",
        frame=pd.DataFrame(rows),
        specs=tuple(spec.name for spec in specs),
        notes=(note,),
    )


def regime_readings(specs: list[Spec], estimates: Estimates, panels: Panels, settings: Settings) -> Table:
    rows = []
    for spec in specs:
        values = estimates.parameter_table(spec.name, spec.unit)["estimate"]
        rows += [
            {
                "Rule": spec.label(panels),
                "Regime": regime,
                "Response": values[f"{RULES[spec.kind].key}_{regime}"],
                "Share of quarters": values[f"share_{regime}"],
                "Pr(active)": values[f"active_{regime}"],
                "Reading": stance(values[f"active_{regime}"]),
                "Flags": flags_of(estimates, spec),
            }
            for regime in range(1, settings.regimes + 1)
        ]
    note = (
        "The response is the posterior mean: to inflation for a monetary rule, which is active above 1, "
        "and to debt for a fiscal rule, which is active at or below 0. A reading is clear at a probability "
        "of 0.9. The table of sampler checks explains the flags."
    )
    title = "Active and passive regimes"
    return Table(name="table_regimes", title=title, frame=pd.DataFrame(rows), notes=(note, _SEE_TABLES))


def sampler_checks(specs: list[Spec], estimates: Estimates, panels: Panels, settings: Settings) -> Table:
    rows = estimates.details["samplers"].set_index("spec").loc[[spec.name for spec in specs]]
    frame = pd.DataFrame(
        {
            "Rule": [spec.label(panels) for spec in specs],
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
    return Table(name="table_samplers", title="Sampler checks", frame=frame, decimals=3, notes=(note,))
