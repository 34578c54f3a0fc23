"""A policy counterfactual's finding."""

from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.methods.policy_counterfactual import PolicyCounterfactual


def finding(method: PolicyCounterfactual, view: ResultView, unit: str) -> str:
    table = view.estimates.parameter_table(method.name, unit)
    names = [name.removeprefix("sd_ratio_") for name in table.index if name.startswith("sd_ratio_")]
    ratios = "; ".join(f"{with_band(table.loc[f'sd_ratio_{n}'])} for {view.label(n)}" for n in names)
    return f"Under the new policy, standard deviations are these multiples of the actual ones: {ratios}."
