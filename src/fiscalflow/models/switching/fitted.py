"""A switching rule with its posterior."""

from dataclasses import dataclass

from fiscalflow.models.switching.model import SwitchingModel
from fiscalflow.models.switching.posterior import SwitchingDraws


@dataclass(frozen=True, repr=False)
class FittedRule:
    rule: SwitchingModel
    draws: SwitchingDraws
