"""Every method with every pair of features gives the truth, or a refusal that is listed."""

from itertools import combinations

import pytest
from pairs import checks
from pairs.cases import FEATURES, METHODS, OTHER_VARS, PROJECTION, Case, covering, in_threes, pairs_of, rarer


def cases(chosen):
    return pytest.mark.parametrize("case", [case for method in METHODS for case in chosen(method)], ids=str)


@cases(lambda method: in_threes(method) if method in OTHER_VARS else [*pairs_of(method), *rarer(method)])
def test_a_pair_gives_the_truth_or_a_listed_refusal(case):
    """On rearranged data. The next test has them in the plain order."""
    faults = checks.truth_or_refusal(case, rearranged=True)
    assert not faults, "\n".join(faults)


@pytest.mark.slow
@cases(covering)
def test_exhibits_show_the_tables_and_neither_order_nor_currency_nor_yaml_changes_them(case, own_study):
    faults = checks.everything(case, own_study)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("other", FEATURES)
@pytest.mark.parametrize("feature", ["smooth states", "several impulses", "identified shock"])
def test_a_projections_own_features_meet_the_others(feature, other):
    faults = checks.truth_or_refusal(Case.of(PROJECTION, [feature, other]), rearranged=True)
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_several_impulses_in_smooth_states_are_shown_as_they_are(own_study):
    features = ["smooth states", "several impulses", "fiscal", "differences", "exclusions", "alternatives"]
    faults = checks.everything(Case.of(PROJECTION, features), own_study)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("method", METHODS)
def test_those_cases_have_every_pair_that_is_accepted(method):
    for pair in combinations(FEATURES, 2):
        assert Case.of(method, pair).refusals or any(
            set(Case.of(method, pair).features) <= set(case.features) for case in covering(method)
        )
