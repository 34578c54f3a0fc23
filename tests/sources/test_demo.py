import numpy as np
import pytest

from fiscalflow.panels.store import SeriesStore
from fiscalflow.periods import frequency_of
from fiscalflow.sources.collect import collect
from fiscalflow.sources.demo.archive import write_demo_archive
from fiscalflow.sources.demo.world import simulate_world
from fiscalflow.studies.registry import open_project


@pytest.fixture(scope="module")
def world():
    return simulate_world(1)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_seed_alone_decides_the_bytes(demo_archive, tmp_path):
    for seed in (1, 2):
        write_demo_archive(tmp_path / str(seed), open_project().catalogue, seed)
    assert contents(tmp_path / "1") == contents(demo_archive)
    assert contents(tmp_path / "2") != contents(demo_archive)


def test_the_real_parsers_return_what_was_simulated(demo_archive, world):
    units = ("US", "DE", "GB", "US-CA")
    catalogue = open_project().catalogue
    series = collect(dict.fromkeys(catalogue, units), catalogue, demo_archive)
    assert {"fred", "bea_nipa", "bea_regional", "file"} <= {origin.provider for origin in series.origins}
    assert all(origin.simulated for origin in series.origins)
    store = SeriesStore(series)
    for unit in units:
        for name, simulated in world[unit].items():
            read = store.get(name, unit, frequency_of(str(simulated.index[0])))
            assert read.index.equals(simulated.index), (name, unit)
            np.testing.assert_allclose(read, simulated, rtol=1e-5, atol=1e-4, err_msg=f"{name} {unit}")


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_economy_is_plausible(seed):
    world = simulate_world(seed)
    us = world["US"]
    growth = 4 * np.diff(np.log(us["real_gdp"]))
    assert 0.015 < growth.mean() < 0.04
    assert 0.015 < growth.std() < 0.06
    assert (us["investment"] / us["gdp"]).between(0.05, 0.3).all()
    for unit in ("DE", "GB", "IT", "ES"):
        assert (world[unit]["gov_debt"] / (4 * world[unit]["gdp"])).between(0.05, 1.5).all()
        assert world[unit]["unemployment_rate"].between(2, 20).all()
    assert us["state_gdp_naics"].iloc[-1] == pytest.approx(us["gdp"].iloc[-4:].sum(), rel=0.05)
