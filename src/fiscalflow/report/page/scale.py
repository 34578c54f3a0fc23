"""Round numbers for an axis."""

import math


def round_step(span: float, most_steps: int) -> float:
    rough = span / most_steps or 1
    power = 10 ** math.floor(math.log10(rough))
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough))


def ticks_within(low: float, high: float, step: float) -> list[float]:
    return [step * n for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
