import pytest
from updated_project import UpdatedProject, simulated_accounts


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return UpdatedProject(monkeypatch)


@pytest.fixture
def kept(project):
    """A study of 100 simulated quarters, and its snapshot `old`."""
    project.define()
    project.run(simulated_accounts())
    project.snapshot()
    return project
