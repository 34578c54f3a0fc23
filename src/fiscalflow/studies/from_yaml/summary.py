"""A YAML study's finding in words."""

from dataclasses import replace

from fiscalflow.exhibits.across_units.views import views
from fiscalflow.exhibits.findings import summary
from fiscalflow.exhibits.view import ResultView
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.studies.from_yaml.mixture_findings import led_by_mixture
from fiscalflow.studies.from_yaml.scores import declared
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.studies.from_yaml.variants import part_of, stored_name


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    method = settings.methods[0]
    if estimates.skipped:
        answer = f"Not estimated: {estimates.skipped[settings.method]}."
        found = Summary(settings.title or method.title, settings.question or method.question, answer)
    else:
        view = ResultView(method, part_of(estimates, settings), settings.labels)
        found = led_by_mixture(summary(method, view, settings.title, settings.question), views(view)[0])
        found = replace(
            found,
            answer=f"{found.answer} {settings.limits}".strip(),
            numbers=[replace(one, spec=stored_name(one.spec, "", settings)) for one in found.numbers],
            multipliers=[replace(one, spec=settings.own_spec) for one in found.multipliers],
            horizons={stored_name(spec, "", settings): words for spec, words in found.horizons.items()},
            labels=found.labels | {settings.own_spec: found.labels[method.name]},
        )
    return declared(found, estimates, panels, settings)
