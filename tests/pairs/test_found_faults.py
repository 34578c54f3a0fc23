"""Where features meet and the truth is a label or a warning, not a number."""

import pytest
from pairs import checks
from pairs.cases import PLAN, PROJECTION, RECURSIVE, SIGNS, Case
from pairs.economy import C, G, Y
from pairs.shown import shown_by, summary_of


def test_a_growth_rate_in_a_fiscal_scenario_is_not_labelled_as_the_levels_beside_it():
    case = Case.of(RECURSIVE, ["components", "differences"])
    roles = {"output": Y, "spending": G, "shares": {G: 0.25}}
    for fiscal, words in ((roles, "as a rate of change"), (case.settings["fiscal"], "percent of GDP")):
        result = RECURSIVE(**case.settings | {"fiscal": fiscal}).fit(case.data())
        measures = result.scenario({G: PLAN}).to_frame().groupby("variable")["measure"].first()
        assert measures[Y] == "percent" and measures[C].endswith(words)


@pytest.mark.parametrize("method", [RECURSIVE, PROJECTION])
@pytest.mark.parametrize("mean", [0, 0.7])
def test_growth_rates_that_are_all_read_as_levels_draw_a_warning_and_gaps_do_not(method, mean):
    rates = Case.of(RECURSIVE, ["differences"]).frame("FR")[[G, Y]] + mean
    settings = Case.of(method, []).settings | {"fiscal": {"output": Y, "spending": G, "shares": {G: 0.25}}}
    assert any("not cumulative" in text for text in method(**settings).fit(rates).warnings) == bool(mean)


def test_responses_to_an_impulse_in_other_units_draw_a_warning():
    result = Case.of(PROJECTION, ["fiscal"]).run()["result"]
    compared = result.robustness({"Elasticity": {"fiscal": None}}, compare={"variable": Y})
    assert any("another size" in text for text in compared.warnings)


@pytest.mark.parametrize("rearranged", [False, True])
def test_a_pooled_share_of_none_or_all_of_the_variance_is_imposed(rearranged):
    rows = Case.of(SIGNS, ["components", "pooling"]).run(rearranged)["result"].to_frame("variance_shares")
    imposed = rows[(rows["variable"] == G) & (rows["horizon"] == 0)]
    assert imposed["own_share"].isna().all() and (imposed["share"] == (imposed["shock"] == G)).all()


@pytest.mark.parametrize("features", [[], ["units"], ["pooling"]], ids=str)
def test_a_headline_multiplier_with_no_fiscal_roles_names_its_outcome_if_there_are_several(features):
    several, one = (
        summary_of(Case.of(PROJECTION, some).run()["result"]) for some in (["taxes", *features], features)
    )
    assert all(f" on {G}" in words for words in (several.plain_answer, several.numbers[0].quantity))
    assert f" on {Y}" not in one.numbers[0].quantity


def test_annualised_growth_is_not_refused_for_moving_more_than_a_period_can():
    features = ["fiscal", "differences", "monthly", "annualised", "seasons"]
    assert not checks.truth_or_refusal(Case.of(RECURSIVE, features))


def test_a_units_own_estimate_has_a_dagger_beside_its_pooled_one_if_it_is_not_reliable():
    result = Case.of(RECURSIVE, ["pooling"]).run()["result"]
    rows = result._estimates.responses
    rows.loc[(rows["spec"] == "unpooled") & (rows["unit"] == "AT") & (rows["horizon"] > 0), "reliable"] = (
        False
    )
    units = shown_by({"result": result}).tables[0].display.set_index("Unit")
    daggers = units.filter(like="Alone").map(lambda cell: cell.endswith("†")).stack()
    assert daggers[daggers].index.tolist() == [("Austria", "Alone, horizon 4")]
