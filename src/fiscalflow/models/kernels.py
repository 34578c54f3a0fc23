"""Compiled inner loops."""

import hashlib
import inspect
import platform
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba and cache on disk: beside the source, else in the user's cache, else not at all.

    numba notices edits to a kernel's own file only, so a kernel calls only kernels in the same file.
    """
    # numba writes its index before the code, and reuses file names. A job killed in between, or racing with
    # one on another kind of node, would leave the index pointing at other code. So each has its own name.
    function.__qualname__ += "_" + _edition(function)
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # nowhere to write
        return cast(Function, numba.njit(error_model="numpy")(function))


def _edition(function: Callable[..., Any]) -> str:
    source = inspect.getsource(inspect.getmodule(function) or function)
    return hashlib.sha256(f"{source}{_processor()}{numba.__version__}".encode()).hexdigest()[:12]


def _processor() -> str:
    """What tells one kind of node from another. numba checks the processor too, before it loads code."""
    try:
        from llvmlite.binding import get_host_cpu_features  # numba's compiler

        return str(get_host_cpu_features().flatten())
    except (ImportError, AttributeError, RuntimeError):
        return platform.node()
