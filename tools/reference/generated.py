"""Every generated file, by its path in the repository."""

import json

from tools.reference import interface_pages, schemas, settings_pages

_NOTICE = "\n\n<!-- Generated from the code by `make reference`. Edit the code, not this file. -->\n\n"


def generated() -> dict[str, str]:
    pages = {
        "methods": settings_pages.methods(),
        "study-files": settings_pages.study_files(),
        "file-settings": settings_pages.file_settings(),
        "configuration": settings_pages.configuration(),
        "papers": settings_pages.papers(),
        "python": interface_pages.python(),
        "commands": interface_pages.commands(),
    }
    return {f"docs/reference/{name}.md": text.replace("\n\n", _NOTICE, 1) for name, text in pages.items()} | {
        f"config/schemas/{name}.json": json.dumps(schema, indent=1) + "\n"
        for name, schema in schemas.every_schema().items()
    }
