"""Content hashes of code, settings and files."""

import hashlib
import json
import re
import time
from functools import cache
from pathlib import Path
from typing import Any

_SOURCE_ROOT = Path(__file__).resolve().parents[1]
_CALLS_UPWARD = "fiscalflow.methods.base"
"""`Method.fit` returns what presents a result. No job calls it."""
_BY_NAME = re.compile(r'^_LOADED_BY_NAME = "(.+)"', re.MULTILINE)
"""How a module says that it loads a package's modules without an import statement."""
_IMPORT = re.compile(
    r"^[ \t]*(?:from (fiscalflow[\w.]*) import (\([^)]*\)|.+)|import (fiscalflow[\w.]*))", re.MULTILINE
)
_BEGAN = time.time_ns()
_hashed: set[Path] = set()


def digest(content: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, default=str).encode()).hexdigest()[:16]


def version_of(path: Path) -> tuple[int, int, int]:
    """Differs after any change to the file, even one that was undone."""
    status = path.stat()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def file_digest(path: Path) -> str:
    """The file's SHA-256."""
    return _file_digest(path.absolute(), *version_of(path))


@cache
def _file_digest(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def code_digest(script: Path, *modules: str) -> str:
    """A hash of a script, some modules, and all of our modules that they import, however indirectly."""
    text = _source(script)
    found = sorted(modules_used(*modules, *_imports(text)))
    return digest([text, *((name, _read(name)[0]) for name in found)])


def sources_changed() -> bool:
    """Whether a file of code that was hashed has been changed since this process began to load them."""
    return any(not path.exists() or path.stat().st_ctime_ns > _BEGAN for path in _hashed)


def _source(path: Path) -> str:
    _hashed.add(path)
    return path.read_text(encoding="utf-8")


def modules_used(*modules: str) -> set[str]:
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name not in found and _path(name):
            found.add(name)
            # The top package only re-exports the public API, lazily.
            if name != "fiscalflow":
                waiting += [*_read(name)[1], name.rpartition(".")[0]]
    return found


@cache
def _path(module: str) -> Path | None:
    base = _SOURCE_ROOT.joinpath(*module.split("."))
    return next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)


@cache
def _read(module: str) -> tuple[str, list[str]]:
    path = _path(module)
    assert path is not None
    text = _source(path)
    imports = [name for name in _imports(text) if not (module == _CALLS_UPWARD and ".api." in name)]
    for package in _BY_NAME.findall(text):
        folder = _SOURCE_ROOT.joinpath(*package.split("."))
        imports += [f"{package}.{other.stem}" for other in folder.glob("[a-z]*.py")]
    return hashlib.sha256(text.encode()).hexdigest(), imports


def _imports(text: str) -> list[str]:
    """Candidate module names. A regular expression is twenty times faster here than parsing."""
    names = []
    for package, members, module in _IMPORT.findall(text):
        names += [module] if module else [package, *(f"{package}.{m}" for m in re.findall(r"\w+", members))]
    return names
