"""What a reader of each specification must be told."""

from fiscalflow.panels.panel import Panels
from fiscalflow.periods import outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.design import pension_years
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import Spec
from fiscalflow.tasks import Arrays

_FEW_DRAWS = 100


def spec_notes(spec: Spec, panels: Panels, settings: Settings, results: dict[str, Arrays]) -> list[str]:
    notes = [*panels[spec.panel].notes, *(panels[spec.supplement].notes if spec.supplement else ())]
    periods = panels[spec.panel].frames[spec.union.code].index
    if not outside(periods, [pension_years(spec, settings)]).all():
        notes.append(
            f"The years {settings.pension_losses} are left out, as observations and as lags: state revenue "
            "counts pension funds' investment results, whose fall and rebound would pass for fiscal shocks."
        )
    for window in settings.exclude:
        if not outside(periods, [window]).all():
            notes.append(f"The periods {window} are left out, as observations and as lags.")
    if spec.rotations == "pair":
        margin = f"{settings.tolerance:.0%} of the impulse"
        notes.append(f"Pair rotations find each shock on its own, with zeros held to {margin}.")
    reasons: dict[str, list[str]] = {}
    for unit, result in results.items():
        if "sampler" not in result:
            reasons.setdefault(str(result["failure"]), []).append(unit)
    return notes + [f"{spec.label}: {_listed(units)} left out. {why}" for why, units in reasons.items()]


def flag_sampling(recorder: Recorder, spec: Spec, results: dict[str, Arrays]) -> None:
    """Failed and thin searches: a warning in a main specification, and a note in a variant."""
    say = recorder.note if spec.variant else recorder.warn
    sampled = {unit: result for unit, result in results.items() if "sampler" in result}
    if failed := [unit for unit, result in sampled.items() if "failure" in result]:
        example = f"In {failed[0]}: {sampled[failed[0]]['failure']}"
        say(spec.name, f"{spec.label}: shocks not found in {_listed(failed)}. {example}")
    if thin := [unit for unit, result in sampled.items() if (result["sampler"][1] < _FEW_DRAWS).any()]:
        setting = "variant_draws" if spec.variant else "draws"
        remedy = f"Raise '{setting}' or 'tries_per_draw'."
        say(spec.name, f"{spec.label}: under {_FEW_DRAWS} effective draws in {_listed(thin)}. {remedy}")


def _listed(units: list[str]) -> str:
    return ", ".join(unit.removeprefix("US-") for unit in units)
