"""Compile a kernel with numba, cached on disk where that is possible."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from glob import escape, glob
from hashlib import sha256
from typing import Any, TypeVar, cast

from numba import config, njit

_F = TypeVar("_F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy", "nogil": True}


def kernel(function: _F) -> _F:
    """Call a kernel from Python, with `dense` arrays only, and let it call helpers of its own file only.

    numba renames its cache files into place, so processes that start at once are safe as long as they all
    compile the same signature. It does not notice a change to a helper in another file.
    """
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    try:
        return cast(_F, _CachedKernel(function))
    except RuntimeError:  # Neither the install nor the home folder is writable.
        return cast(_F, njit(**_OPTIONS)(function))


def helper(function: _F) -> _F:
    """A function for kernels to call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_F, njit(**options)(function))


class _CachedKernel:
    """A kernel whose cache files are loaded only if they match the checksum that was written after them.

    numba does not check its files. One that is cut short raises in every later run, and other damage would be run
    as machine code.
    """

    def __init__(self, function: Any) -> None:
        update_wrapper(self, function)
        self._function = function
        self._compiled: Any = njit(cache=True, **_OPTIONS)(function)
        self._signature_count = 0
        module = function.__module__.rpartition(".")[2]
        self._stem = os.path.join(self._compiled.stats.cache_path, f"{module}.{function.__qualname__}-")
        self._python = f"py{sys.version_info.major}{sys.version_info.minor}"

    @property
    def signatures(self) -> list[Any]:
        """The types of arguments that it has been compiled for."""
        return list(self._compiled.signatures)

    def __call__(self, *arguments: Any) -> Any:
        try:
            if not self._signature_count:
                self._discard_damaged_files()
            result = self._compiled(*arguments)
        except OSError:  # The cache is another user's, or its disk is full. The kernel has not run yet.
            self._compiled = njit(**_OPTIONS)(self._function)
            result = self._compiled(*arguments)
        if len(self._compiled.signatures) > self._signature_count:
            self._signature_count = len(self._compiled.signatures)
            if self._compiled.stats.cache_path and self._compiled.stats.cache_misses:
                with suppress(OSError), open(self._checksum_file(), "wb") as file:
                    file.write(self._checksum())
        return result

    def _discard_damaged_files(self) -> None:
        with suppress(FileNotFoundError), open(self._checksum_file(), "rb") as file:
            if file.read() == self._checksum():
                return
        for path in self._files():
            with suppress(FileNotFoundError):  # Another process was quicker.
                os.remove(path)

    def _files(self) -> list[str]:
        """numba's index (.nbi) and machine code (.nbc) of this kernel, for this version of Python."""
        return sorted(glob(f"{escape(self._stem)}*.{self._python}*.nb[ic]"))

    def _checksum_file(self) -> str:
        return f"{self._stem}{self._python}.sha256"

    def _checksum(self) -> bytes:
        digest = sha256()
        for path in self._files():
            with open(path, "rb") as file:
                digest.update(file.read())
        return digest.digest()
