"""Compile a kernel with numba, cached on disk where that is possible."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from hashlib import sha256
from itertools import count, takewhile
from typing import Any, TypeVar, cast

from numba import config, njit

_F = TypeVar("_F", bound=Callable[..., Any])
OPTIONS: Any = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy", "nogil": True}
SHARED = ("lanes.py", "products.py")
"""The files of this folder whose helpers any kernel may call. A change to one discards every cached kernel."""


def kernel(function: _F) -> _F:
    """Call a kernel from Python, with `dense` arrays only, and let it call helpers of its own file or of `SHARED` only.

    numba renames its cache files into place, so processes that start at once are safe as long as they all
    compile the same signature. It does not notice a change to a helper in another file.
    """
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    try:
        return cast(_F, _CachedKernel(function))
    except RuntimeError:  # Neither the install nor the home folder is writable.
        return cast(_F, njit(**OPTIONS)(function))


def helper(function: _F) -> _F:
    """A function for kernels to call."""
    options: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_F, njit(**options)(function))


def inlined(function: _F) -> _F:
    """A helper that is copied into its callers. Around a real call, numba counts the references to every array."""
    options: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(_F, njit(**options)(function))


class _CachedKernel:
    """A kernel whose cache files are loaded only if they match the checksum that was written after them.

    numba does not check its files. One that is cut short raises in every later run, and other damage would be run
    as machine code.
    """

    def __init__(self, function: Any) -> None:
        update_wrapper(self, function)
        self._function = function
        self._compiled: Any = njit(cache=True, **OPTIONS)(function)
        self._signature_count = 0
        module = os.path.splitext(os.path.basename(function.__code__.co_filename))[0]
        python = f"py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"
        name = f"{module}.{function.__qualname__}-{function.__code__.co_firstlineno}.{python}"
        self._stem = os.path.join(self._compiled.stats.cache_path, name)
        # With numba's suffix, it is not mistaken for data that a plug-in has read.
        self._checksum_file = f"{self._stem}.checksum.nbi"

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
            self._compiled = njit(**OPTIONS)(self._function)
            result = self._compiled(*arguments)
        if len(self._compiled.overloads) > self._signature_count:
            self._signature_count = len(self._compiled.overloads)
            if self._compiled.stats.cache_path and self._compiled.stats.cache_misses:
                with suppress(OSError), open(self._checksum_file, "wb") as file:
                    file.write(self._checksum())
        return result

    def _discard_damaged_files(self) -> None:
        with suppress(FileNotFoundError), open(self._checksum_file, "rb") as file:
            if file.read() == self._checksum():
                return
        for path in self._files():
            with suppress(FileNotFoundError):
                os.remove(path)

    def _files(self) -> list[str]:
        """The index that numba keeps for this kernel, and the machine code for each signature and processor."""
        code = (f"{self._stem}.{number}.nbc" for number in count(1))
        return [f"{self._stem}.nbi", *takewhile(os.path.exists, code)]

    def _checksum(self) -> bytes:
        digest = sha256()
        shared = [os.path.join(os.path.dirname(__file__), name) for name in SHARED]
        for path in self._files() + shared:
            with open(path, "rb") as file:
                digest.update(file.read())
        return digest.digest()
