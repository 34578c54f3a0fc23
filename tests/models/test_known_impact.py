"""A counterfactual whose impact matrix is known, on the New Keynesian example of Beraja (2023)."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fiscalflow as ff
from fiscalflow.errors import ConfigError
from fiscalflow.models.counterfactual.mapping import policy_counterfactual
from fiscalflow.models.counterfactual.system import Policy, Structure, solve
from fiscalflow.models.errors import ModelError

VARIABLES, SHOCKS = ["y", "p", "i"], ["demand", "prices", "rule"]
MODEL = Structure(
    forward=[[1, 0.5, 0], [0, 0.9, 0], [0, 0.7, 0]],
    current=[[-1, 0, -0.5], [0.3, -1, 0], [0, 0, -1]],
    lagged=np.diag([0, 0, 0.6]),
    shocks=np.eye(3),
    persistence=np.diag([0.9, 0.9, 0]),
)
ON_OUTPUT = Policy(current=[[0, 0, 0], [0, 0, 0], [0.5, 0, 0]])
OBSERVED, TRUTH = solve(MODEL, ON_OUTPUT).equilibrium, solve(MODEL).equilibrium
REAL_RATE = {"equation": "demand", "terms": {"p(+1)": 1, "i": 1}}
NO_EXPECTED_OUTPUT = {"equation": "prices", "terms": {"y(+1)": 1}}


def by_name(impact):
    return {shock: dict(zip(VARIABLES, impact[:, at], strict=True)) for at, shock in enumerate(SHOCKS)}


def method(**changes):
    free = dict.fromkeys(["y(+1)", "p(+1)", "y", "y(-1)", "p(-1)"], "free")
    settings = {
        "order": VARIABLES,
        "equations": {
            "demand": free | {"i": "free"},
            "prices": free | {"p": "free"},
            "rule": {"p(+1)": 0.7, "i": -1, "i(-1)": 0.6},
        },
        "policy": {"rule": {"y": 0.5}},
        "new_policy": {},
        "without_shocks": {name: [other for other in SHOCKS if other != name] for name in SHOCKS},
        "restrictions": [REAL_RATE, NO_EXPECTED_OUTPUT],
        "impact": by_name(OBSERVED.impact),
    }
    return ff.PolicyCounterfactual(**settings | changes)


def in_population(**changes):
    experiment = method(**changes).experiment(VARIABLES)
    return policy_counterfactual(OBSERVED.lag_matrices, OBSERVED.covariance, experiment, OBSERVED.transition)


def test_the_model_has_the_checked_solutions():
    np.testing.assert_allclose(OBSERVED.transition[:, 2], [-0.355, -0.162, 0.379], atol=5e-4)
    np.testing.assert_allclose(OBSERVED.impact[:, 0], [1.698, 1.462, 1.590], atol=5e-4)
    np.testing.assert_allclose(TRUTH.transition[:, 2], [-0.631, -0.336, 0.486], atol=5e-4)
    np.testing.assert_allclose(TRUTH.impact[:, 0], [3.507, 3.056, 1.558], atol=5e-4)


@pytest.mark.parametrize("sizes", [[1, 1, 1], [2, 30, 0.5]])
def test_the_counterfactual_is_recovered_whatever_the_columns_sizes(sizes):
    found = in_population(impact=by_name(OBSERVED.impact * sizes)).unique()
    np.testing.assert_allclose(found.transition, TRUTH.transition, atol=1e-11)
    np.testing.assert_allclose(found.impact, TRUTH.impact, atol=1e-11)


def test_it_needs_the_impact_matrix_and_one_more_restriction_in_each_equation():
    assert in_population(restrictions=[]).missing.tolist() == [[1, 1, 0]]
    assert in_population(restrictions=[REAL_RATE]).missing.tolist() == [[0, 1, 0]]
    assert not in_population(impact={}).admissible.any()


def test_the_manuals_example_prints_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs/methods/policy-counterfactuals.md").read_text(encoding="utf-8")
    section = page.split("## A known impact matrix")[1]
    code, printed = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", section, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_an_unchanged_policy_changes_nothing():
    found = in_population(new_policy={"rule": {"y": 0.5}}).unique()
    np.testing.assert_allclose(found.responses(8), OBSERVED.responses(8), atol=1e-11)


@pytest.fixture(scope="module")
def inertial():
    """The same economy with some inertia, so that an estimated VAR tells P's roots from the shocks'."""
    model = replace(MODEL, lagged=np.diag([0.15, 0.08, 0.6]), persistence=np.diag([0.8, 0.65, -0.4]))
    observed, rng = solve(model, ON_OUTPUT).equilibrium, np.random.default_rng(0)
    data, shocks = np.zeros((60_000, 3)), np.zeros(3)
    for at in range(1, len(data)):
        shocks = observed.persistence @ shocks + rng.standard_normal(3)
        data[at] = observed.transition @ data[at - 1] + observed.impact @ shocks
    frame = pd.DataFrame(data, pd.period_range("1700-01", periods=len(data), freq="M"), VARIABLES)
    return frame, observed, solve(model).equilibrium


def test_on_data_the_impacts_keep_their_direction_and_the_counterfactual_is_near(inertial):
    frame, observed, truth = inertial
    result = method(impact=by_name(observed.impact), tolerance=0.1, draws=100, horizon=1).fit(frame)
    impacts = result.to_frame().query("horizon == 0 and shock == 'demand'").set_index(["spec", "variable"])
    actual, changed = (
        impacts.loc[spec, "estimate"][VARIABLES] for spec in ("actual", "policy_counterfactual")
    )
    np.testing.assert_allclose(actual / actual["y"], observed.impact[:, 0] / observed.impact[0, 0])
    np.testing.assert_allclose(changed, truth.impact[:, 0], rtol=0.08)
    assert truth.impact[0, 0] > 1.5 * observed.impact[0, 0]
    assert not any("impact matrix" in warning for warning in result.warnings)


def test_an_impact_matrix_that_is_wrong_incomplete_or_singular_is_named(inertial):
    frame, observed = inertial[0][:6000], inertial[1]
    wrong = observed.impact @ [[1, 0.3, 0], [0, 1, 0], [0, 0, 1]]
    warnings = method(impact=by_name(wrong), tolerance=1, draws=100, horizon=1).fit(frame).warnings
    assert any("correlation of 0.2" in warning or "correlation of 0.3" in warning for warning in warnings)
    with pytest.raises(ConfigError, match="lacks the shock 'prices' and 'rule'"):
        method(impact={"demand": {"y": 1}}).fit(frame)
    with pytest.raises(ModelError, match="singular"):
        method(impact={shock: {"y": 1} for shock in SHOCKS}).fit(frame)
