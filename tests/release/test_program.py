"""The release's program still runs, and gives the numbers that the release's code gave.

Tables may gain columns and rows, and results may gain files. These tests also pass on the release itself.
"""

import numpy as np
import pandas as pd
import pytest
from release import program
from release.stored_files import recorded

import fiscalflow as ff

KEYS = ("spec", "unit", "shock", "variable", "horizon", "parameter", "period")
SAMPLE = ["first", "last", "observations", "largest_root"]


def released(table):
    return pd.DataFrame(table["data"], columns=table["columns"])


def same_rows(now, then):
    assert [column for column in now if column in then] == list(then)
    keys = [key for key in KEYS if key in then]
    now, then = (frame.astype(dict.fromkeys(keys, str)).set_index(keys) for frame in (now, then))
    assert now.index.is_unique and then.index.difference(now.index).empty
    return now.loc[then.index], then


def assert_same(now, then, label):
    if np.asarray(then).dtype.kind in "UO":
        assert np.asarray(now).astype(str).tolist() == np.asarray(then).astype(str).tolist(), label
    else:
        np.testing.assert_allclose(np.asarray(now, float), then, rtol=1e-6, atol=1e-8, err_msg=label)


@pytest.mark.parametrize("name", program.FITS)
def test_a_fit_keeps_its_tables_and_numbers(name):
    result, promise = program.fit(name), program.FITS[name][2]
    assert set(recorded("program")["figures"][name]) <= set(result.figures)
    tables = program.tables(result)
    for table, content in recorded("program")["tables"][name].items():
        now, then = same_rows(tables[table], released(content))
        pinned = SAMPLE if table == "diagnostics" else []
        if promise in (program.EXACT, program.BANDS):
            pinned = [*pinned, "estimate", "share", *["lower", "upper"] * (promise == program.BANDS)]
        for column in then.columns.intersection(pinned):
            assert_same(now[column], then[column], f"{table}: {column}")
        if promise == program.SAMPLED and "estimate" in then:
            # The draws may differ. Half a 68% band is one posterior standard deviation.
            far = ~((now["estimate"] - then["estimate"]).abs() <= (then["upper"] - then["lower"]) / 2 + 1e-8)
            assert not far.any(), pd.concat([now["estimate"], then["estimate"]], axis=1)[far]


@pytest.mark.slow
@pytest.mark.parametrize("name", program.SAVED)
def test_a_result_is_summarised_drawn_and_saved(name):
    result = program.fit(name)
    assert isinstance(result, ff.Result) and type(result.method) is type(program.FITS[name][0]())
    assert isinstance(result.warnings, list) and all(isinstance(text, str) for text in result.warnings)
    assert isinstance(result.summary(), str) and "diagnostics" in repr(result)
    assert result.plot().axes and result.plot(figure=result.figures[0]).axes
    files = program.saved_files(result)
    for file, columns in recorded("program")["saved"][name].items():
        assert set(columns) <= set(files[file]), file


def test_settings_are_attributes_of_a_method():
    method = ff.Recursive(lags=3, horizon=7, replication="monte_carlo", bands="sd", draws=50, level=0.9)
    assert (method.lags, method.horizon, method.replication, method.bands) == (3, 7, "monte_carlo", "sd")
    assert len(ff.Result.of(method, program.data("growth")[["y"]], seed=2).to_frame()) == 8


def test_errors_keep_their_classes():
    growth = program.data("growth")
    assert issubclass(ff.ConfigError, ff.FiscalflowError) and issubclass(ff.DataError, ff.FiscalflowError)
    assert issubclass(ff.ModelError, ValueError)
    with pytest.raises(ff.ConfigError):
        ff.Recursive(lags=-1)
    with pytest.raises(ff.DataError):
        ff.Recursive().fit(growth.drop(growth.index[50]))
    with pytest.raises(ff.ModelError):
        ff.Recursive().fit(growth.iloc[:8])


def test_files_are_read_as_before():
    frames = program.reading()
    for name, content in recorded("program")["reading"].items():
        pd.testing.assert_frame_equal(frames[name], released(content), check_dtype=False, obj=name)


@pytest.mark.parametrize(
    "name", ["signs", "elasticity", pytest.param("counterfactual", marks=pytest.mark.slow)]
)
def test_the_documented_model_routines_give_the_same_numbers(name):
    found = program.ROUTINES[name]()
    for label, values in recorded("program")["routines"][name].items():
        for now, then in zip(found[label], values, strict=True):
            assert_same(now, then, label)
