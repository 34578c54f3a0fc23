"""Size and power of the Wald test of a set of models: python validation/wald_size.py [REPLICATIONS]."""

import runpy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from fiscalflow.models.counterfactual.equilibrium import Equilibrium
from fiscalflow.models.counterfactual.mapping import Experiment
from fiscalflow.models.counterfactual.posterior import fit_pooled_var
from fiscalflow.models.counterfactual.restrictions import FREE, fixed
from fiscalflow.models.counterfactual.system import NO_POLICY, Policy, Structure, solve
from fiscalflow.models.counterfactual.wald import wald_test
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit
from fiscalflow.studies.beraja.experiments import SYMBOLS, ending_transfers, transfer_policy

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
    model: Structure, name: str, observations: int, replications: int, rng: np.random.Generator
) -> np.ndarray:
    """Each replication's `p_value`, and below it its `delta_p_value`."""
    regimes = [solve(model, policy).equilibrium for policy in (OLD, NEW)]
    experiment = Experiment(OLD, NEW, SETS[name])
    tests = [
        wald_test(*(simulated_fit(regime, observations, rng) for regime in regimes), experiment)
        for _ in range(replications)
    ]
    return np.array([(test.p_value, test.delta_p_value) for test in tests]).T


def unions(observations: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """The same for one sample from each random fiscal union, less those that the test refuses."""
    models = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "helpers" / "linear_models.py"))
    policies, found = (transfer_policy((-1.6, -0.9, -0.03)), NO_POLICY), []
    for _ in range(count):
        model = models["random_union"](rng, policies[0])
        fits = [simulated_fit(solve(model, policy).equilibrium, observations, rng) for policy in policies]
        try:
            test = wald_test(*fits, ending_transfers((-1.6, -0.9, -0.03), 2.25).experiment(SYMBOLS))
        except ModelError as error:
            print(error, file=sys.stderr)
        else:
            found.append((test.p_value, test.delta_p_value))
    return np.array(found).T


def print_row(label: str, observations: int, p_values: np.ndarray) -> None:
    rates = " | ".join(f"{rate:.0%}" for rate in np.mean(p_values < 0.05, axis=1))
    print(f"| {label} | {observations:,} | {p_values.shape[1]} | {rates} |", flush=True)


if __name__ == "__main__":
    count, rng = int(sys.argv[1]) if sys.argv[1:] else 100, np.random.default_rng(0)
    cases = {
        "True": (MODEL, "true"),
        "True, weakly identified": (WEAK, "true"),
        "Wrong: no expectations": (MODEL, "backward-looking"),
    }
    print("| Set of models | Observations a regime | Samples | `p_value` | `delta_p_value` |")
    print("|---|---|---|---|---|")
    for label, case in cases.items():
        for size in (250, 1000, 10_000):
            print_row(label, size, replicate(*case, size, count, rng))
    print_row("True, random fiscal unions", 1000, unions(1000, count // 2, rng))
