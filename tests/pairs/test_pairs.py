"""Every method with every pair of features gives the truth and shows it, or a refusal that is listed."""

from itertools import combinations

import pytest
from pairs import checks
from pairs.cases import FEATURES, METHODS, PROJECTION, Case, covering, fit_of, pairs_of, rarer, sharing_fits

from fiscalflow.methods import registry

PAIRS = [case for method in METHODS for case in sharing_fits(pairs_of(method))]
RARER = [case for method in METHODS for case in rarer(method)] + [
    Case.of(PROJECTION, [own, other])
    for own in ("smooth states", "several impulses", "identified shock")
    for other in FEATURES
]
FULL = [case for method in METHODS for case in covering(method)] + [
    Case.of(
        PROJECTION,
        ["smooth states", "several impulses", "fiscal", "differences", "exclusions", "alternatives"],
    )
]


@pytest.mark.slow
@pytest.mark.parametrize("case", PAIRS, ids=str)
def test_a_pair_gives_the_truth_and_shows_it_in_any_order_and_currency_or_is_refused(case):
    faults = checks.all_or_refusal(case)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("case", list(dict.fromkeys(RARER)), ids=str)
def test_a_rarer_feature_gives_the_truth_or_a_listed_refusal(case):
    faults = checks.truth_or_refusal(case)
    assert not faults, "\n".join(faults)


@pytest.mark.slow
@pytest.mark.parametrize("case", FULL, ids=str)
def test_many_features_at_once_pass_too_and_are_the_same_in_a_notebook_and_as_a_study(case, own_study):
    faults = checks.everything(case, own_study)
    assert not faults, "\n".join(faults)


def test_every_method_meets_every_pair_with_no_third_feature_in_its_fit():
    assert {method.name for method in METHODS} == set(registry.METHODS)
    for method in METHODS:
        for pair in (Case.of(method, two) for two in combinations(FEATURES, 2)):
            assert any(
                fit_of(case) == fit_of(pair)
                and set(pair.features) <= set(case.features)
                and bool(case.refusals) == bool(pair.refusals)
                for case in PAIRS
            )
