"""The cache of compiled kernels, as jobs in separate processes use it."""

import os
import subprocess
import sys

SOURCE = """from fiscalflow.models.kernels import kernel

@kernel
def scaled(x):
    return {factor} * x

print(scaled(1), len(scaled.stats.cache_hits))
"""


def jobs(folder, count=1):
    """Each job's answer, and whether it came from the cache."""
    environment = os.environ | {"XDG_CACHE_HOME": str(folder / "home"), "HOME": str(folder / "home")}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, folder / "job.py"]
    started = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(count)]
    return [tuple(map(int, job.communicate()[0].split())) for job in started]


def test_parallel_jobs_on_a_read_only_install_share_the_users_cache(tmp_path):
    (tmp_path / "job.py").write_text(SOURCE.format(factor=2))
    (tmp_path / "__pycache__").touch()  # unlike permissions, a file in the way stops root too
    assert [answer for answer, _ in jobs(tmp_path, 3)] == [2, 2, 2]
    assert jobs(tmp_path) == [(2, 1)]
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_a_kernel_runs_with_nowhere_to_cache(tmp_path):
    (tmp_path / "job.py").write_text(SOURCE.format(factor=2))
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert jobs(tmp_path) == [(2, 0)]


def test_a_job_killed_while_caching_new_code_does_not_bring_the_old_code_back(tmp_path):
    (tmp_path / "job.py").write_text(SOURCE.format(factor=2))
    jobs(tmp_path)
    old = {path: path.read_bytes() for path in tmp_path.rglob("*.nbc")}
    (tmp_path / "job.py").write_text(SOURCE.format(factor=30))
    jobs(tmp_path)
    for path in tmp_path.rglob("*.nbc"):  # as if only the index had been written
        path.write_bytes(old[path]) if path in old else path.unlink()
    assert jobs(tmp_path) == [(30, 0)]
