"""Workload B0: workload B with one zero on impact, and importance weights."""

from collections.abc import Callable
from importlib.util import find_spec

from workload_b import DRAWS, PEER_SIGNS, PEER_SIZE, PERIODS, SIGNS, ours, simulate

from fiscalflow.models.signs.restrictions import Restriction

UNMOVED = 3
RESTRICTIONS = [*SIGNS, Restriction("shock", UNMOVED, 0)]


def contenders() -> dict[str, Callable[[], object]]:
    """tsecon returns equal weights here, so it is a yardstick for time and not for results."""
    found = {"fiscalflow": scaled()}
    if find_spec("tsecon"):
        import tsecon

        data = simulate()
        found["tsecon"] = lambda: tsecon.zero_sign_svar(data, PEER_SIGNS, [(UNMOVED, 0, 0)], **PEER_SIZE)
    return found


def scaled(draws: int = 1, periods: int = 1) -> Callable[[], object]:
    data = simulate(PERIODS * periods)
    return lambda: ours(data, RESTRICTIONS, DRAWS * draws)
