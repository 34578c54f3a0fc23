"""Each release's program still runs, and gives the numbers that the release's code gave.

Tables may gain columns and rows, and results may gain files.
"""

import numpy as np
import pandas as pd
import pytest
from release import program_505fc95, program_32415eb
from release.program_32415eb import BANDS, EXACT, SAMPLED
from release.stored_files import FIRST, SECOND, assert_files_kept, recorded

import fiscalflow as ff

PROGRAMS = {FIRST: program_32415eb, SECOND: program_505fc95}
KEYS = ("spec", "unit", "shock", "variable", "horizon", "parameter", "period", "state", "kind", "source")
KEYS += ("scenario", "alternative", "instrument", "per", "test", "lags", "elasticity", "quantity")
ESTIMATES = ["estimate", "share", "actual", "without_scenario", "aic", "bic", "hq"]
SAMPLE = ["first", "last", "observations", "largest_root"]


def each(kind):
    return [(release, name) for release, program in PROGRAMS.items() for name in getattr(program, kind)]


def released(table):
    return pd.DataFrame(table["data"], columns=table["columns"])


def by_label(rows, keys):
    if "kind" in rows:  # a peak's horizon is a result, not a label
        rows = rows.assign(horizon=rows["horizon"].where(rows["kind"] != "peak", 0))
    if "quantity" in rows:  # a multiplier's variable was left empty
        rows = rows.assign(variable=rows["variable"].mask(rows["quantity"].str.endswith("multipliers"), ""))
    labels = rows[keys].map(lambda label: f"{label:g}" if isinstance(label, float | int) else str(label))
    return rows.set_axis(pd.MultiIndex.from_frame(labels.assign(piece=labels.groupby(keys).cumcount())))


def same_rows(now, then, release, table):
    columns = list(now)[: then.shape[1]] if release == SECOND else [name for name in now if name in then]
    assert columns == list(then), (table, list(now), list(then))
    keys = ["unit"] if table == "diagnostics" else [key for key in KEYS if key in then]
    now, then = by_label(now, keys), by_label(then, keys)
    if table.removeprefix("unpooled_").startswith("anderson_rubin"):  # a set may be in one piece or two
        then = then.query("piece == 0")
    else:
        assert now.index.unique("piece").max() <= then.index.unique("piece").max(), table
    assert then.index.difference(now.index).empty, (table, then.index.difference(now.index))
    return now.loc[then.index], then


def assert_same(now, then, label):
    if np.asarray(then).dtype.kind in "UO":
        assert np.asarray(now).astype(str).tolist() == np.asarray(then).astype(str).tolist(), label
    else:
        np.testing.assert_allclose(np.asarray(now, float), then, rtol=1e-6, atol=1e-8, err_msg=label)


@pytest.mark.parametrize(("release", "name"), each("FITS"))
def test_a_fit_keeps_its_tables_and_numbers(release, name):
    program = PROGRAMS[release]
    result, promise = program.fit(name), program.FITS[name][2]
    assert set(recorded(release, "program")["figures"][name]) <= set(result.figures)
    tables = program.tables(result)
    for table, content in recorded(release, "program")["tables"][name].items():
        now, then = same_rows(tables[table], released(content), release, table)
        pinned = SAMPLE if table == "diagnostics" else []
        if promise in (EXACT, BANDS):
            pinned = [*pinned, *ESTIMATES, *(["lower", "upper"] if promise == BANDS else [])]
        if "kind" in then:  # the peak is that of the line that is quoted
            now, then = now[then["kind"] != "peak"], then[then["kind"] != "peak"]
        if "estimate" in then:  # a cell that was empty may hold a number
            now, then = now[then["estimate"].notna()], then[then["estimate"].notna()]
        for column in then.columns.intersection(pinned):
            assert_same(now[column], then[column], f"{table}: {column}")
        if promise == SAMPLED and {"estimate", "upper"} <= set(then):
            # The draws may differ. Half a 68% band is one posterior standard deviation.
            far = ~((now["estimate"] - then["estimate"]).abs() <= (then["upper"] - then["lower"]) / 2 + 1e-8)
            assert not far.any(), pd.concat([now["estimate"], then["estimate"]], axis=1)[far]


@pytest.mark.slow
@pytest.mark.parametrize(("release", "name"), each("SAVED"))
def test_a_result_is_summarised_drawn_and_saved(release, name):
    program = PROGRAMS[release]
    result, (make, data, _) = program.fit(name), program.FITS[name]
    if data:  # and not an analysis
        assert isinstance(result, ff.Result) and type(result.method) is type(make())
        assert "diagnostics" in repr(result)
    assert isinstance(result.warnings, list) and all(isinstance(text, str) for text in result.warnings)
    assert isinstance(result.summary(), str)
    assert result.plot().axes and result.plot(figure=result.figures[0]).axes
    assert_files_kept(program.saved_files(result), recorded(release, "program")["saved"][name], release)


def test_settings_are_attributes_of_a_method():
    method = ff.Recursive(lags=3, horizon=7, replication="monte_carlo", bands="sd", draws=50, level=0.9)
    assert (method.lags, method.horizon, method.replication, method.bands) == (3, 7, "monte_carlo", "sd")
    assert len(ff.Result.of(method, program_32415eb.data("growth")[["y"]], seed=2).to_frame()) == 8


def test_errors_keep_their_classes():
    growth = program_32415eb.data("growth")
    assert issubclass(ff.ConfigError, ff.FiscalflowError) and issubclass(ff.DataError, ff.FiscalflowError)
    assert issubclass(ff.ModelError, ValueError)
    with pytest.raises(ff.ConfigError):
        ff.Recursive(lags=-1)
    with pytest.raises(ff.DataError):
        ff.Recursive().fit(growth.drop(growth.index[50]))
    with pytest.raises(ff.ModelError):
        ff.Recursive().fit(growth.iloc[:8])


@pytest.mark.parametrize("release", PROGRAMS)
def test_files_are_read_as_before(release):
    frames = PROGRAMS[release].reading()
    for name, content in recorded(release, "program")["reading"].items():
        pd.testing.assert_frame_equal(frames[name], released(content), check_dtype=False, obj=name)


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(*case, marks=pytest.mark.slow if "counterfactual" in case else ())
        for case in each("ROUTINES")
    ],
)
def test_the_documented_routines_and_hooks_give_the_same_numbers(release, name):
    found = PROGRAMS[release].ROUTINES[name]()
    for label, values in recorded(release, "program")["routines"][name].items():
        for now, then in zip(found[label], values, strict=True):
            assert_same(now, then, label)
