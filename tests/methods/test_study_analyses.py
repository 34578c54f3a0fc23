"""Scenarios, forecasts and alternatives from a study's file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import fiscalflow as ff
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.pipeline.estimation import estimate, sample
from fiscalflow.tasks import load_part, save_part

BUDGET = {"debt_ratio": {"DE": 60, "FR": 110}, "interest_rate": 3, "growth_rate": 3}
STUDY = {
    "method": "recursive",
    "units": ["DE", "FR"],
    "files": ["mine.csv"],
    "variables": {name: {"transform": "log100"} for name in "gy"},
    "settings": {"fiscal": {"output": "y", "spending": "g"}, "draws": 50, "horizon": 8},
    "scenarios": {"Cut": {"g": [-0.1, -0.1]}},
    "budget": BUDGET,
    "forecast": {"steps": 4, "scenario": "Cut"},
}
ALTERNATIVES = {
    "One lag": {"settings": {"lags": 1}},
    "Late": {"sample": {"start": "1880Q1"}, "without": "FR"},
    "Wider": {"variables": {"g": {"series": "wide"}}},
    "Projections": {
        "method": "local_projection",
        "settings": {"outcomes": ["y"], "impulse": "g", "cumulative": True},
    },
    "Absent": {"variables": {"g": {"series": "nothing"}}},
}


@pytest.fixture
def levels(own_study, macro):
    data = np.exp(macro / 100).rename(columns={"r": "wide"}) * [0.2, 1, 0.3]
    frames = {"DE": data[:150], "FR": data[150:300].set_axis(data.index[:150])}
    pd.concat(frames, names=["unit", "period"]).to_csv("mine.csv")
    return frames


def test_a_studys_analyses_are_those_of_python(own_study, levels):
    found = own_study(STUDY).estimates.details
    logs = {unit: 100 * np.log(frame[["g", "y"]]) for unit, frame in levels.items()}
    result = ff.Recursive(**STUDY["settings"]).fit(logs)
    assert set(found["forecast"]["measure"]) == {"log times 100"}
    for name, rows in {
        "scenarios": result.scenario({"g": [-0.1, -0.1]}, budget=BUDGET).to_frame(),
        "forecast": result.forecast(4, scenario={"g": [-0.1, -0.1]}).to_frame(),
        **{name: result.to_frame(name) for name in ("history", "shocks", "multipliers")},
    }.items():
        columns = ["estimate", "lower", "upper"]
        np.testing.assert_allclose(found[name][columns], rows[columns], atol=1e-7, err_msg=name)


def test_alternatives_and_units_are_tasks_that_any_job_can_run(own_study, levels):
    run = own_study(STUDY | {"robustness": ALTERNATIVES, "analyses": [], "jobs": 3})
    rows = run.estimates.details["robustness"].groupby(["alternative", "unit"])["estimate"]
    assert set(rows.groups) == {
        *((name, unit) for name in ("Baseline", "One lag", "Wider", "Projections") for unit in levels),
        ("Late", "DE"),
    }
    wider = 100 * np.log(levels["FR"][["wide", "y"]]).rename(columns={"wide": "g"})
    alone = ff.Recursive(**STUDY["settings"]).fit({"FR": wider}).to_frame("cumulative_multipliers")
    np.testing.assert_allclose(rows.get_group(("Wider", "FR")), alone["estimate"], atol=1e-7)
    assert any("'Absent' is left out" in note.text for note in run.estimates.notes if note.warning)
    sampled = {}
    for part in range(3):
        save_part(Path("part.npz"), sample(run.study, run.panels, 1, part, 3))
        sampled |= load_part(Path("part.npz"))
    assert len(sampled) == 9
    split = estimate(run.study, run.panels, 1, sampled)
    for name, table in run.estimates.tables.items():
        pd.testing.assert_frame_equal(split.tables[name], table)


def test_another_method_keeps_the_terms_and_leaves_the_instrument_outside(own_study, levels):
    roles = {"output": "y", "spending": "g", "tax": "wide"}
    kept = {"seasonal_dummies": True, "horizon": 2, "draws": 40}
    study = {
        **{key: STUDY[key] for key in ("units", "files")},
        "method": "proxy_svar",
        "variables": {name: {"transform": "log100"} for name in ("g", "y", "wide")}
        | {"news": {"series": "g", "transform": "growth"}},
        "settings": {"instruments": {"g": "news"}, "fiscal": roles, **kept},
        "robustness": {"Recursive": {"method": "recursive"}, "Projections": ALTERNATIVES["Projections"]},
        "analyses": [],
    }
    rows = own_study(study).estimates.details["robustness"].query("unit == 'DE'").groupby("alternative")
    logs, spending = 100 * np.log(levels["DE"][["g", "y", "wide"]]), {"output": "y", "spending": "g"}
    for name, method in {
        "Recursive": ff.Recursive(fiscal=spending, **kept),
        "Projections": ff.LocalProjection(
            outcomes="y", impulse="g", cumulative=True, fiscal=spending, **kept
        ),
    }.items():
        alone = method.fit(logs).to_frame("cumulative_multipliers")
        np.testing.assert_allclose(rows.get_group(name)["estimate"], alone["estimate"], atol=1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scenarios": {"Cut": {"x": [1]}}}, "The scenario 'Cut' names 'x'"),
        ({"forecast": {"steps": 2, "scenario": "Rise"}}, "'forecast.scenario' names 'Rise'"),
        ({"budget": {"debt_ratio": 60}}, "Give all three"),
        (
            {"robustness": {"Slip": {"settings": {"lag": 1}}}},
            r"(?s)the alternative 'Slip'.*Did you mean 'lags'",
        ),
        ({"variables": {"g": {"transform": "log"}, "y": {"transform": "log100"}}}, "the same 'transform'"),
        (
            {"variables": {name: {"transform": "growth"} for name in "gy"}},
            "cannot be measured from growth rates",
        ),
    ],
)
def test_a_slip_is_named_before_anything_runs(own_study, change, message):
    with pytest.raises(ff.ConfigError, match=message):
        own_study(STUDY | change)


@pytest.mark.slow
def test_the_consolidation_example_shows_output_the_deficit_and_debt_in_one_figure(own_study, demo_archive):
    text = (WORKFLOW_ROOT / "examples/us_consolidation/config/studies/us_consolidation.yaml").read_text()
    run = own_study(yaml.safe_load(text), demo_archive)
    exhibits, summary = {exhibit.name: exhibit for exhibit in run.exhibits()}, run.summary()
    titles = [panel.get_title() for panel in exhibits[summary.headline_exhibit].figure.axes]
    assert (
        titles == ["Output", "Primary deficit", "Debt ratio"]
        and "the debt ratio moves" in summary.plain_answer
    )
    for word in (
        "scenarios",
        "history",
        "shocks",
        "multipliers",
        "robustness",
        "elasticity_curve",
        "lag_choice",
    ):
        assert {f"table_{word}", f"figure_{word}"} <= set(exhibits)
    assert exhibits["table_robustness"].frame["alternative"].nunique() == 5
