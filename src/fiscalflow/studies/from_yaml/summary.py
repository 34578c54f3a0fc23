"""A YAML study's finding in words."""

from fiscalflow.methods.exhibits import Shown
from fiscalflow.methods.headline import summary
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.studies.from_yaml.settings import Settings


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    method = settings.methods[0]
    if estimates.skipped:
        answer = f"Not estimated: {estimates.skipped[settings.method]}."
        return Summary(settings.title or method.title, settings.question or method.question, answer)
    return summary(method, Shown(method, estimates, settings.labels), settings.title, settings.question)
