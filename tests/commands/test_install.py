"""What `make` tells uv about the user's settings for pip."""

import runpy

from fiscalflow.config.project import WORKFLOW_ROOT

install = runpy.run_path(str(WORKFLOW_ROOT / "tools/install.py"))


def environment(*lines):
    return install["uv_environment"](install["pip_settings"]("\n".join(lines)))


def test_uv_gets_the_index_that_pip_would_use():
    assert environment() == {}
    given = [":env:.index-url='http://localhost/a'", "global.index-url='http://localhost/b'"]
    assert environment(*given, "download.no-index='1'", "global.find-links='\\n/x\\n/y'") == {
        "UV_INDEX_URL": "http://localhost/a",
        "UV_FIND_LINKS": "/x,/y",
    }


def test_a_setting_that_uv_would_not_follow_leaves_the_work_to_pip():
    assert environment("install.no-index='true'") is None
