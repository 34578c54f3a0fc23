"""Projections against linearmodels, statsmodels, brute force and simulated truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from linearmodels.panel import PanelOLS
from projection_economy import economy, with_two_impulses
from scipy.stats import chi2
from statsmodels.tsa.filters.hp_filter import hpfilter

from fiscalflow.models.errors import ModelError
from fiscalflow.models.projections.covariance import Errors, automatic_bandwidth
from fiscalflow.models.projections.design import ProjectionDesign, Transition, lags_of, shifted
from fiscalflow.models.projections.estimation import project, project_jointly
from fiscalflow.models.projections.foresight import is_two_sided


def stacked(frames, *names):
    return np.stack([frame[list(names)].to_numpy() for frame in frames])


def projected(frames, instruments, horizon, errors, cumulative=True, by_state=False, lags=2, **more):
    design = ProjectionDesign(
        stacked(frames, "g")[..., 0],
        stacked(frames, *instruments),
        lags_of(stacked(frames, "y", "g"), lags),
        shifted(stacked(frames, "slack")[..., 0], 1) if by_state else None,
        **more,
    )
    return project(design, stacked(frames, "y")[..., 0], horizon, errors, cumulative)[-1]


def by_hand(frame, horizon):
    """The sums, and the controls with a constant."""
    table = frame.assign(
        **{f"{name}_sum": sum(frame[name].shift(-h) for h in range(horizon + 1)) for name in "yg"},
        **{f"{name}{lag}": frame[name].shift(lag) for name in "yg" for lag in (1, 2)},
        before=frame["slack"].shift(),
        constant=1.0,
        time=np.arange(len(frame)),
    )
    return table.dropna(), ["y1", "y2", "g1", "g2", "constant"]


@pytest.fixture
def frame():
    rng = np.random.default_rng(1)
    frame = economy(rng, 160)
    return frame.assign(second=frame["news"] + rng.standard_normal(160))


@pytest.fixture
def panel():
    rng = np.random.default_rng(2)
    common = rng.standard_normal(40)
    frames = [economy(rng, 40, common=common) for _ in range(9)]
    for at, frame in enumerate(frames):
        frame["y"] += at
        frame.iloc[: 2 * at] = np.nan
    frames[0].iloc[20, 0] = np.nan
    return frames


def test_least_squares_equals_statsmodels(frame):
    table, controls = by_hand(frame.assign(lead=frame["y"].shift(-3)), 0)
    theirs = sm.OLS(table["lead"], table[["g", *controls, "time"]]).fit(
        cov_type="HAC", cov_kwds={"maxlags": 3}
    )
    (ours,) = projected([frame], ["g"], 3, Errors("hac", "horizon"), False, trend_degree=1).coefficients
    assert (ours.estimate, ours.error) == pytest.approx((theirs.params["g"], theirs.bse["g"]), rel=1e-9)
    assert ours.rows.sum() == 160 - 2 - 3
    assert ours.reduced_form.effective_f == np.inf
    (interval,) = ours.reduced_form.confidence_set(0.95)
    assert interval == pytest.approx(tuple(theirs.conf_int().loc["g"]))


@pytest.mark.parametrize("instruments", [["news"], ["news", "second"]])
@pytest.mark.parametrize("kind", ["hac", "robust"])
def test_multiplier_equals_linearmodels(frame, instruments, kind):
    table, controls = by_hand(frame, 5)
    options = {"cov_type": "kernel", "bandwidth": 6} if kind == "hac" else {}
    theirs = IV2SLS(table["y_sum"], table[controls], table["g_sum"], table[instruments]).fit(**options)
    (ours,) = projected([frame], instruments, 5, Errors(kind, 7)).coefficients
    assert (ours.estimate, ours.error) == pytest.approx((theirs.params["g_sum"], theirs.std_errors["g_sum"]))
    first = sm.OLS(table["g_sum"], table[instruments + controls])
    restrictions = np.eye(len(instruments), len(instruments) + 5)
    assert ours.reduced_form.classical_f == pytest.approx(first.fit().f_test(restrictions).fvalue)
    if kind == "robust":
        assert np.linalg.norm(ours.influence) == pytest.approx(theirs.std_errors["g_sum"])
    if kind == "robust" and len(instruments) == 1:
        assert ours.reduced_form.effective_f == pytest.approx(first.fit(cov_type="HC1").tvalues["news"] ** 2)
        assert ours.reduced_form.critical_f == pytest.approx(23.11, abs=0.005)


def test_states_equal_one_interacted_regression(frame):
    table, controls = by_hand(frame, 4)

    def split(names):
        return pd.concat(
            [table[names].mul(table["before"] == s, axis=0).add_suffix(s) for s in (1, 0)], axis=1
        )

    theirs = IV2SLS(table["y_sum"], split(controls), split(["g_sum"]), split(["news"])).fit(
        cov_type="kernel", bandwidth=4
    )
    ours = projected([frame], ["news"], 4, Errors("hac", 5), by_state=True)
    assert [c.estimate for c in ours.coefficients] == pytest.approx(theirs.params.iloc[-2:].tolist())
    assert [c.error for c in ours.coefficients] == pytest.approx(theirs.std_errors.iloc[-2:].tolist())
    assert ours.p_equal == pytest.approx(theirs.wald_test(formula="g_sum1 = g_sum0").pval)


def test_true_multipliers_are_recovered_and_told_apart():
    frame = economy(np.random.default_rng(3), 6000, multiplier=0.5, slack_multiplier=1.5)
    ours = projected([frame], ["news"], 4, Errors(), by_state=True)
    assert [c.estimate for c in ours.coefficients] == pytest.approx([1.5, 0.5], abs=0.12)
    assert max(ours.p_equal, ours.p_equal_robust) < 1e-4
    assert projected([frame], ["g"], 4, Errors(), by_state=True).coefficients[1].estimate < 0.3


@pytest.mark.parametrize("time_effects", [False, True])
@pytest.mark.parametrize("kind", ["cluster", "driscoll_kraay"])
def test_unbalanced_panel_equals_linearmodels(panel, kind, time_effects):
    tables = {at: by_hand(frame.assign(lead=frame["y"].shift(-2)), 0)[0] for at, frame in enumerate(panel)}
    panel[0].iloc[20, 1] = np.nan  # as `dropna` has it
    table = pd.concat({at: rows.set_index("time") for at, rows in tables.items()})
    options = {"cov_type": "clustered", "cluster_entity": True, "group_debias": False}
    theirs = PanelOLS(
        table["lead"], table[["g", "y1", "y2", "g1", "g2"]], entity_effects=True, time_effects=time_effects
    ).fit(
        debiased=False,
        auto_df=False,
        count_effects=False,
        **(options if kind == "cluster" else {"cov_type": "kernel", "bandwidth": 3}),
    )
    (ours,) = projected(
        panel, ["g"], 2, Errors(kind, 4), False, unit_effects=True, time_effects=time_effects
    ).coefficients
    assert (ours.estimate, ours.error) == pytest.approx((theirs.params["g"], theirs.std_errors["g"]))
    assert ours.spare == theirs.df_resid


def test_panel_multiplier_with_each_units_trend_equals_dummies(panel):
    table = pd.concat(
        [by_hand(frame, 3)[0].assign(unit=at) for at, frame in enumerate(panel)], ignore_index=True
    )
    units, times = (pd.get_dummies(table[name], prefix=name, dtype=float) for name in ("unit", "time"))
    controls = pd.concat(
        [table[["y1", "y2", "g1", "g2"]], units, units.mul(table["time"], axis=0).add_suffix("t")], axis=1
    ).join(times.iloc[:, 2:])
    theirs = IV2SLS(table["y_sum"], controls, table["g_sum"], table["news"]).fit(
        cov_type="clustered", clusters=table["unit"]
    )
    (ours,) = projected(
        panel, ["news"], 3, Errors("cluster"), unit_effects=True, time_effects=True, trend_degree=1
    ).coefficients
    assert (ours.estimate, ours.error) == pytest.approx((theirs.params["g_sum"], theirs.std_errors["g_sum"]))


def test_anderson_rubin_sets_take_every_shape_and_invert_the_test():
    shapes = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        frame = economy(rng, 80, strength=[1, 0.15][seed % 2])
        frame["second"] = frame["g"].diff().fillna(0) if seed % 8 == 0 else rng.standard_normal(80)
        instruments = ["news", "second"][: 1 + (seed % 4 in (0, 3))]
        form = projected([frame], instruments, 0, Errors("robust")).coefficients[0].reduced_form
        pieces = form.confidence_set(0.9)
        shapes.add((len(pieces), int(np.isinf(pieces).sum())))
        table, controls = by_hand(frame, 0)
        ends = [end + step for piece in pieces for end in piece if np.isfinite(end) for step in (-1e-4, 1e-4)]
        for value in (-1e4, 0.7, *ends):
            fit = sm.OLS(table["y"] - value * table["g"], table[instruments + controls]).fit(cov_type="HC0")
            wald = fit.wald_test(np.eye(len(instruments), len(instruments) + 5), scalar=True).statistic
            assert any(low <= value <= high for low, high in pieces) == (
                wald <= chi2.ppf(0.9, len(instruments))
            )
    assert shapes >= {(0, 0), (1, 0), (1, 2), (2, 2)}


def test_automatic_bandwidth_follows_the_rule():
    f = economy(np.random.default_rng(4), 400, root=0.3)["g"].to_numpy()
    s = [f[j:] @ f[: 400 - j] for j in range(28)]
    ratio = 2 * sum(j * s[j] for j in range(28)) / (2 * sum(s) - s[0])
    assert 1 < automatic_bandwidth(f, 400) == 1 + int(1.1447 * (ratio**2 * 400) ** (1 / 3)) < 28


def test_levels_and_units_do_not_cost_accuracy(frame):
    (plain,) = projected([frame], ["news"], 6, Errors("hac", 8), trend_degree=1).coefficients
    moved = frame.assign(y=1e6 * (frame["y"] + 1e4 + 50 * np.arange(160)), news=frame["news"] * 1e-8)
    (ours,) = projected([moved], ["news"], 6, Errors("hac", 8), trend_degree=1).coefficients
    assert (ours.estimate, ours.error) == pytest.approx((1e6 * plain.estimate, 1e6 * plain.error), rel=1e-8)


def test_a_dummy_keeps_its_periods_surprise_out_of_every_horizon(frame):
    (ours,) = projected([frame], ["news"], 3, Errors(), dummies=(50,)).coefficients
    assert np.flatnonzero(~ours.rows[0]).tolist() == [0, 1, 47, 48, 49, 50, 157, 158, 159]


def test_what_cannot_be_estimated_is_refused(frame, panel):
    with pytest.raises(ModelError, match="At horizon 12: 6 observations are too few"):
        projected([frame.iloc[:20]], ["news"], 15, Errors())
    with pytest.raises(ModelError, match="one of the two states: 0 observations"):
        projected([frame.assign(slack=1.0)], ["news"], 1, Errors(), by_state=True)
    with pytest.raises(ModelError, match="Nothing is left"):
        projected([frame.assign(news=frame["y"].shift())], ["news"], 1, Errors())
    national = [unit.assign(news=frame["news"].to_numpy()[:40]) for unit in panel]
    with pytest.raises(ModelError, match="needs an exposure"):
        projected(national, ["news"], 1, Errors(), unit_effects=True, time_effects=True)


def two_impulses(periods=200):
    frame = with_two_impulses(rng := np.random.default_rng(5), periods)
    return frame.assign(third=rng.standard_normal(periods) + frame["more"], weight=rng.random(periods))


def jointly(frame, instruments, errors, **more):
    impulses, controls = stacked([frame], "g", "t"), lags_of(stacked([frame], "y", "g"), 2)
    design = ProjectionDesign(impulses, stacked([frame], *instruments), controls, **more)
    return project_jointly(design, stacked([frame], "y")[..., 0], 3, errors, True)[-1]


@pytest.mark.parametrize("instruments", [["news", "more"], ["news", "more", "third"]])
def test_several_impulses_equal_linearmodels(instruments):
    frame = two_impulses()
    table, controls = by_hand(frame.assign(t_sum=frame["t"].rolling(4).sum().shift(-3)), 3)
    model = IV2SLS(table["y_sum"], table[controls], table[["g_sum", "t_sum"]], table[instruments])
    theirs, ours = model.fit(cov_type="kernel", bandwidth=4), jointly(frame, instruments, Errors("hac", 5))
    fits = [impulse.coefficients[0] for impulse in ours.impulses]
    assert [fit.estimate for fit in fits] == pytest.approx(theirs.params.iloc[-2:].tolist())
    assert [fit.error for fit in fits] == pytest.approx(theirs.std_errors.iloc[-2:].tolist())
    assert ours.p_equal() == pytest.approx(theirs.wald_test(formula="g_sum = t_sum").pval)
    assert ours.p_equal(0, [1, -1]) == pytest.approx(theirs.wald_test(formula="g_sum + t_sum = 0").pval)

    # Sanderson and Windmeijer's F, from what two stages on the other impulse leave of this one.
    left = IV2SLS(table["g_sum"], table[controls], table["t_sum"], table[instruments]).fit().resids
    first = sm.OLS(left, table[instruments + controls]).fit()
    plain = first.f_test(np.eye(len(instruments), len(instruments) + 5)).fvalue
    conditional = plain * len(instruments) / (len(instruments) - 1)
    assert fits[0].reduced_form.classical_f == pytest.approx(conditional)


def test_each_of_several_impulses_has_the_joint_error_under_leverage():
    ours = jointly(two_impulses(), ["news", "more", "third"], Errors("leverage"))
    errors = [impulse.coefficients[0].error for impulse in ours.impulses]
    assert errors == pytest.approx(np.sqrt(ours.variance.diagonal()))


@pytest.mark.parametrize("smooth", [False, True])
def test_several_impulses_by_state_equal_one_interacted_regression(smooth):
    frame = two_impulses(periods=300)
    table, controls = by_hand(frame.assign(t_sum=frame["t"].rolling(4).sum().shift(-3)), 3)
    weight = frame["weight" if smooth else "slack"]

    def split(names):
        parts = {1: weight[table.index], 0: 1 - weight[table.index]}
        return pd.concat([table[names].mul(w, axis=0).add_suffix(s) for s, w in parts.items()], axis=1)

    exogenous = split(controls).join(table[["third"] if smooth else []])
    theirs = IV2SLS(table["y_sum"], exogenous, split(["g_sum", "t_sum"]), split(["news", "more"])).fit()
    grid = weight.to_numpy()[None]
    states = {"transition": Transition(grid, stacked([frame], "third"))} if smooth else {"state": grid}
    ours = jointly(frame, ["news", "more"], Errors("robust"), **states)
    fits = [impulse.coefficients[state] for state in (0, 1) for impulse in ours.impulses]
    assert [fit.estimate for fit in fits] == pytest.approx(theirs.params.iloc[-4:].tolist())
    assert [fit.error for fit in fits] == pytest.approx(theirs.std_errors.iloc[-4:].tolist())
    assert ours.impulses[1].p_equal == pytest.approx(theirs.wald_test(formula="t_sum1 = t_sum0").pval)
    assert ours.p_equal(1) == pytest.approx(theirs.wald_test(formula="g_sum0 = t_sum0").pval)


def test_impulses_that_move_together_are_refused(frame):
    with pytest.raises(ModelError, match="cannot be told apart"):
        jointly(frame.assign(t=2 * frame["g"]), ["news", "second"], Errors())


@pytest.mark.parametrize(
    ("make", "two_sided"),
    [
        (lambda y: hpfilter(y, 1600)[0], True),
        (lambda y: 100 * y.diff().rolling(7, center=True).mean(), True),
        (lambda y: y - y.rolling(5, center=True).mean(), True),
        (lambda y: y.diff().rolling(7).mean(), False),
        (lambda y: y - y.ewm(span=20).mean(), False),
        (lambda y: y.diff().shift(-1), False),  # a flow, beside its stock at the start of the period
        (lambda y: y.shift(-4) - y.shift(4) + np.sin(np.arange(160) ** 2), False),  # a leading indicator
        (lambda y: pd.Series(np.sin(np.arange(160) / 3)), False),
    ],
)
def test_only_two_sided_filters_are_taken_for_them(frame, make, two_sided):
    level = frame["y"].cumsum()
    assert is_two_sided(make(level).to_numpy()[None].round(6), level.to_numpy()[None]) == two_sided
