import os
from pathlib import Path

import pytest

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
# The HTTP client then refuses every other host, in subprocesses too.
os.environ["FISCALFLOW_LOOPBACK_ONLY"] = "1"

# Besides the tests marked one by one, `make quick` leaves out those with these fixtures or under these paths.
SLOW_FIXTURES = {"browser", "built_checkout", "demo_results", "realistic_archive", "shared"}
SLOW_PATHS = (
    "live/",
    "methods/test_docs.py",
    "methods/test_narrative_signs.py",
    "methods/test_studies.py",
    "models/test_a0_posterior.py",
    "models/test_counterfactual.py",
    "models/test_kernels.py",
    "pipeline/test_installed.py",
    "studies/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        name = item.nodeid.removeprefix("tests/")
        if SLOW_FIXTURES & set(item.fixturenames) or name.startswith(SLOW_PATHS):
            item.add_marker(pytest.mark.slow)
        # Otherwise every worker would build the module's fixtures for itself.
        scopes = {found[-1].scope for found in item._fixtureinfo.name2fixturedefs.values()}
        if "module" in scopes and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(name.partition(".py")[0].replace("/", "_")))


@pytest.fixture(scope="session")
def shared():
    """The folder with the real data and the providers' recorded replies."""
    folder = os.environ.get("FISCALFLOW_SHARED")
    if not folder:
        pytest.skip("needs the real data: set FISCALFLOW_SHARED to the folder that holds data/archive")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def real_archive(shared):
    return shared / "data" / "archive"


@pytest.fixture(scope="session")
def demo_archive(tmp_path_factory):
    """The demo economy as an archive. Copy it before changing it."""
    from fiscalflow.sources.demo.archive import write_demo_archive
    from fiscalflow.studies.registry import open_project

    folder = tmp_path_factory.mktemp("demo") / "archive"
    write_demo_archive(folder, open_project().catalogue, seed=1)
    return folder


@pytest.fixture
def own_study(tmp_path, monkeypatch):
    """Write a study's file in an empty project, and run it in this process."""
    import yaml
    from support import StudyRun

    from fiscalflow.pipeline.estimation import estimate
    from fiscalflow.pipeline.panel_stage import build_panels
    from fiscalflow.pipeline.series_stage import build_series
    from fiscalflow.studies.registry import open_project

    monkeypatch.chdir(tmp_path)
    (tmp_path / "config/studies").mkdir(parents=True)

    def run(content, archive=".", stop=None, **config):
        text = content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False)
        (tmp_path / "config/studies/mine.yaml").write_text(text)
        project = open_project({"data": "archive", "archive": str(archive), **config})
        study = project.study("mine")
        panels = build_panels(study, build_series(project, study))
        return panels["data"] if stop == "panel" else StudyRun(study, panels, estimate(study, panels, 1))

    return run


@pytest.fixture(scope="session")
def macro():
    """A stable VAR(1) in g, y and r, whose shocks have a known recursive impact."""
    import numpy as np
    import pandas as pd

    impact = np.array([[1.0, 0, 0], [0.5, 1, 0], [0.1, 0.4, 0.5]])
    noise = np.random.default_rng(0).standard_normal((600, 3)) @ impact.T
    for t in range(1, len(noise)):
        noise[t] += 0.6 * noise[t - 1]
    return pd.DataFrame(noise, pd.period_range("1870Q1", periods=600, freq="Q"), ["g", "y", "r"])
