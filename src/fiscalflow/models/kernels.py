"""Compiled inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba and cache on disk: beside the source, else in the user's cache, else not at all.

    numba notices edits to a kernel's own file only, so a kernel calls only kernels in the same file.
    """
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # nowhere to write
        return cast(Function, numba.njit(error_model="numpy")(function))
