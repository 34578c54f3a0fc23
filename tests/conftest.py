import os
from pathlib import Path

import pytest

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
# The HTTP client then refuses every other host, in subprocesses too.
os.environ["FISCALFLOW_LOOPBACK_ONLY"] = "1"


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
    from fiscalflow.config.project import Project
    from fiscalflow.sources.demo.archive import write_demo_archive

    folder = tmp_path_factory.mktemp("demo") / "archive"
    write_demo_archive(folder, Project().catalogue, seed=1)
    return folder
