"""Size and power of the Wald test of a set of models: python validation/wald_size.py [REPLICATIONS]."""

import sys
from dataclasses import replace

import numpy as np

from fiscalflow.models.counterfactual.equilibrium import Equilibrium
from fiscalflow.models.counterfactual.mapping import Experiment
from fiscalflow.models.counterfactual.posterior import fit_pooled_var
from fiscalflow.models.counterfactual.restrictions import FREE, fixed
from fiscalflow.models.counterfactual.system import Policy, Structure, solve
from fiscalflow.models.counterfactual.wald import wald_test
from fiscalflow.models.var import VarFit

# The first variable looks forward. Policy sets the second, and starts to lean harder against the first.
MODEL = Structure(
    forward=[[0.5, 0], [0, 0]],
    current=[[-1, -0.4], [0, -1]],
    lagged=[[0.4, 0], [0, 0.8]],
    shocks=np.eye(2),
    persistence=[[-0.3, 0], [0.2, 0.1]],
)
# Here the restrictions barely reveal how much the first variable looks forward.
WEAK = replace(MODEL, lagged=[[0.2, 0], [0, -0.5]], persistence=[[0.85, 0], [0.2, 0.6]])
OLD, NEW = Policy(current=[[0, 0], [0.5, 0]]), Policy(current=[[0, 0], [1.5, 0]])
_RULE = fixed(forward=[[FREE, FREE], [0, 0]], current=[[FREE, FREE], [0, -1]])
SETS = {
    "true": [*_RULE, *fixed(forward=[[FREE, 0]], lagged=[[FREE, 0]], current=[[-1, -0.4]])],
    "backward-looking": [*_RULE, *fixed(forward=[[0, 0]], lagged=[[FREE, 0]], current=[[-1, FREE]])],
}


def simulated_fit(equilibrium: Equilibrium, observations: int, rng: np.random.Generator) -> VarFit:
    """A pooled VAR on 25 periods of independent units, after 30 periods that are dropped."""
    matrix, impact = equilibrium.state_form()
    states = [np.zeros((observations // 25, len(matrix)))]
    for shocks in rng.standard_normal((57, observations // 25, impact.shape[1])):
        states.append(states[-1] @ matrix.T + shocks @ impact.T)
    return fit_pooled_var(np.stack(states[-27:], axis=1)[..., : len(equilibrium.transition)])


def replicate(
    model: Structure, name: str, observations: int, replications: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each replication's p-value, and whether the test called itself reliable."""
    rng, regimes = np.random.default_rng(2), [solve(model, policy).equilibrium for policy in (OLD, NEW)]
    experiment = Experiment(OLD, NEW, SETS[name])
    tests = [
        wald_test(*(simulated_fit(regime, observations, rng) for regime in regimes), experiment)
        for _ in range(replications)
    ]
    return np.array([test.p_value for test in tests]), np.array([test.reliable for test in tests])


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 500
    cases = {
        "True": (MODEL, "true"),
        "Wrong: no expectations": (MODEL, "backward-looking"),
        "True, weakly identified": (WEAK, "true"),
    }
    print("| Set of models | Observations a regime | Rejected at 5% | `reliable` | Rejected and `reliable` |")
    print("|---|---|---|---|---|")
    for label, case in cases.items():
        for size in (250, 1000, 10_000):
            p_values, reliable = replicate(*case, size, count)
            rates = (np.mean(event) for event in (p_values < 0.05, reliable, (p_values < 0.05) & reliable))
            print(f"| {label} | {size:,} | {' | '.join(f'{rate:.1%}' for rate in rates)} |", flush=True)
