"""The debt analysis against the Commission's results, and its workbook as it is and after changes."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml

import fiscalflow as ff
from fiscalflow.commands.inspect import inspect


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data/debt"


@pytest.fixture(scope="module")
def inputs(folder):
    paths, start = (
        pd.read_csv(folder / f"eu_{name}.csv").set_index(["unit", "inputs"]).sort_index()
        for name in ("paths", "start")
    )

    def of(unit="FI", kind="official", changes=(), last=None, **options):
        own = start.loc[unit, kind].set_index("parameter")["value"].to_dict() | dict(changes)
        wide = paths.loc[unit, kind].pivot(index="year", columns="variable", values="value")
        return ff.DebtAnalysis(paths=wide.loc[:last], start=own, **options)

    return of


@pytest.fixture(scope="module")
def workbook(folder):
    return folder / "commission_guidance_finland.xlsx"


def test_finlands_official_paths(folder, inputs, workbook):
    official = pd.read_csv(folder / "fi_official_paths.csv").groupby(
        ["program", "scenario", "years", "step", "variable"]
    )
    assert official.ngroups == 29
    for analysis in (inputs(), ff.DebtAnalysis.from_workbook(workbook)):
        for (_, scenario, years, step, variable), rows in official:
            ours = analysis.project(step, years, scenario)[variable].loc[rows["year"]]
            first = int(variable == "net_expenditure_growth")  # that of the year before the plan is no result
            np.testing.assert_allclose(ours[first:], rows["value"][first:], atol=0.001)


def test_changed_inputs_reach_the_floors_and_every_branch(folder, inputs):
    cases = pd.read_csv(folder / "fi_variant_inputs.csv", index_col="case")
    for (case, scenario), rows in pd.read_csv(folder / "fi_variant_paths.csv").groupby(["case", "scenario"]):
        changes = cases.loc[case].to_dict()
        step, years, multiplier = changes.pop("step"), int(changes.pop("years")), changes.pop("multiplier")
        ours = (
            inputs(changes=changes, last=rows["year"].max())
            .project(step, years, scenario, multiplier)
            .loc[rows["year"]]
        )
        np.testing.assert_allclose(ours[["debt_ratio", "spb"]], rows[["debt_ratio", "spb"]], atol=1e-6)


def test_every_countrys_steps(folder, inputs):
    for row in pd.read_csv(folder / "eu_prototype_results.csv").itertuples():
        found = inputs(row.unit, row.inputs).required(row.years)
        assert (found.dsa_step, found.final_step, *found.criteria.values()) == (
            row.dsa_step,
            row.final_step,
            *row[7:],
        )
        assert found.spb_end == pytest.approx(row.spb_end) and found.stochastic == "none"


def test_frances_final_balances(inputs):
    four, seven = (inputs("FR", "nearly_official").required(years) for years in (4, 7))
    assert (round(four.spb_end, 2), round(seven.spb_end, 2), four.binding) == (0.79, 1.23, "deficit")
    assert np.round(seven.steps, 3).tolist() == [0.56, 0.56, 0.56, 0.656, 0.640, 0.621, 0.599]


def test_other_multipliers(folder, inputs):
    estimated = pd.read_csv(folder / "eu_estimated_response.csv").groupby("lags")["output_loss"]
    models = {
        "official rule 0.4": 0.4,
        "official rule 1.1": 1.1,
        "1.1 fading over 5 years": {"size": 1.1, "fading": 5},
        "0.75 permanent": {"size": 0.75, "fading": "never"},
        **{
            f"estimated {lags} lags, then {then}": {"losses": losses.tolist(), "then": then}
            for lags, losses in estimated
            for then in ("fades", "stays")
        },
    }
    kinds = {"FI": "official", "FR": "nearly_official", "IT": "public"}
    cases = pd.read_csv(folder / "eu_multiplier_cases.csv").query("output_model in @models and years == 4")
    assert len(cases) == 24
    for row in cases.itertuples():
        analysis, model = inputs(row.unit, kinds[row.unit]), models[row.output_model]
        found = analysis.required(4, model, grid=0.005)
        np.testing.assert_allclose(np.array([found.dsa_step, found.final_step], float), row[4:6])
        debt = analysis.project(row.step_held, 4, multiplier=model)["debt_ratio"]
        np.testing.assert_allclose(debt[[2028, 2038]], [row.debt_at_end, row.debt_ten_years_later], atol=1e-3)


def test_finlands_own_shocks_give_a_narrower_fan_than_the_official_one(folder, inputs):
    shocks = pd.read_csv(folder / "fi_shocks.csv").pivot(index="period", columns="variable", values="value")
    analysis = inputs(shocks=shocks.loc["2000Q1":])
    last = analysis.fan(0.66).iloc[-1]
    np.testing.assert_allclose(last - last["p50"], [-9.21, -3.81, 0, 3.87, 9.80], atol=0.15)
    assert analysis.probability_falling(0.66) == pytest.approx(0.768, abs=0.006)
    assert (analysis.required().dsa_step, analysis.required().binding) == (0.6, "debt_safeguard")


def test_the_workbook_gives_the_official_guidance(workbook):
    analysis = ff.DebtAnalysis.from_workbook(workbook)
    four, seven = analysis.required(4), analysis.required(7)
    assert (four.dsa_step, four.final_step, seven.dsa_step, seven.final_step) == (0.66, 1.6, 0.3, 0.76)
    assert four.stochastic == "official fan" and not analysis.warnings and not analysis.assumptions
    assert four.path["net_expenditure_growth"].loc[2025:2028].round(3).tolist() == [
        -0.143,
        -0.037,
        -0.083,
        0.022,
    ]
    assert len(analysis.official) == 13 and analysis.official["agrees"].all()


def changed(workbook, path, change):
    book = openpyxl.load_workbook(workbook, data_only=True)
    change(book)
    book.save(path)
    return ff.DebtAnalysis.from_workbook(path)


def test_moved_rows_and_columns_change_nothing(workbook, tmp_path):
    def move(book):
        for sheet in book:
            for merged in list(sheet.merged_cells.ranges):
                sheet.unmerge_cells(str(merged))
            sheet.insert_rows(2, 3), sheet.insert_rows(30), sheet.insert_cols(1, 2)

    moved = changed(workbook, tmp_path / "moved.xlsx", move)
    pd.testing.assert_frame_equal(moved.table, ff.DebtAnalysis.from_workbook(workbook).table)


def test_a_workbook_whose_results_we_do_not_get_draws_a_warning(workbook, tmp_path):
    def edit(book):
        book["Input data"]["C49"], book["Input data"]["C3"] = 0.6, "EL"

    analysis = changed(workbook, tmp_path / "other.xlsx", edit)
    assert (analysis.multiplier, analysis.unit) == (0.6, "GR") and "differ from the 13" in analysis.warnings[
        0
    ]
    assert "Only Finland's workbook" in analysis.assumptions[0]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("M36", r"row 36 \('Long-term interest rate'\) has no number for 2031"),
        ("B23", "no row 'Growth rate' under 'Actual GDP"),
        ("B42", "no row 'Exchange rate"),
    ],
)
def test_a_missing_year_or_row_is_named(workbook, tmp_path, cell, message):
    with pytest.raises(ff.DataError, match=f"broken.xlsx, sheet 'Baseline NFPC',.*{message}"):
        changed(
            workbook, tmp_path / "broken.xlsx", lambda book: book["Baseline NFPC"].__setitem__(cell, None)
        )


@pytest.mark.parametrize(("cell", "value"), [("F12", 100), ("F13", -2.5), ("C52", 5)])
def test_an_input_that_was_edited_and_not_recalculated_is_refused(workbook, tmp_path, cell, value):
    with pytest.raises(ff.DataError, match=f"has {value} for .*recalculate"):
        changed(workbook, tmp_path / "edited.xlsx", lambda book: book["Input data"].__setitem__(cell, value))


def test_one_short_file_gives_the_official_steps_and_the_figure(own_study, workbook, real_archive):
    run = own_study(yaml.safe_load("\n".join(inspect(workbook))), real_archive)
    steps = run.estimates.parameters.set_index("parameter")["estimate"]
    assert steps[["dsa_step_4", "final_step_4", "dsa_step_7", "final_step_7"]].tolist() == [
        0.66,
        1.6,
        0.3,
        0.76,
    ]
    assert run.summary().headline_exhibit == run.exhibits()[0].name == "figure_debt"
