"""Compile a kernel with numba, cached on disk where that is possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy", "nogil": True}


def kernel(function: _F) -> _F:
    """Call a kernel with `dense` arrays only, and let it call helpers of its own file only.

    numba renames its cache files into place, so processes that start at once are safe as long as they all
    compile the same signature. It does not notice a change to a helper in another file.
    """
    try:
        return cast(_F, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # Neither the install nor the home folder is writable.
        return cast(_F, njit(**_OPTIONS)(function))


def helper(function: _F) -> _F:
    """A function for kernels to call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_F, njit(**options)(function))
