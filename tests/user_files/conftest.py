"""A way to read small files."""

import pytest

from fiscalflow.config.user_files import UserFile
from fiscalflow.sources import tidy


@pytest.fixture
def read(tmp_path):
    """Save text or bytes, and read it as {(unit, period, variable): value}."""

    def read(content, wanted=None, name="sample.csv", **settings):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        rows = tidy.read(UserFile(path=path, **settings), wanted or {"gdp": None, "cpi": None})
        assert not rows.duplicated(["unit", "period", "variable"]).any()
        return {(row.unit, row.period, row.variable): row.value for row in rows.itertuples()}

    return read
