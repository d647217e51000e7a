"""Numba kernels: compiled on first use, cached on disk, free of the GIL."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from menulab_base.kernel_cache import KernelCache, warn_uncached

Ints = NDArray[np.int32]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])
S = TypeVar("S", bound=np.generic)


def scratch(kind: type[S], *shape: int) -> NDArray[S]:
    """Working memory for a kernel, padded so that no two threads write to one cache line."""
    size, padding = math.prod(shape), 64
    return np.empty(size + 2 * padding, kind)[padding : padding + size].reshape(shape)


def kernel(function: F) -> F:
    """Compile a function that allocates nothing: its caller brings every array.

    That lets us switch off Numba's reference counting, which on small graphs costs more than the matching.
    """
    options = {"nogil": True, "error_model": "numpy", **_private_options()}
    with _compiler_on():
        compiled = numba.njit(**options)(function)
    if numba.config.DISABLE_JIT:
        compiled.compile = _compiler_on()(compiled.compile)
    try:
        compiled._cache = KernelCache(function, options)
    except RuntimeError:  # neither the install folder nor the user's cache folder can be written
        warn_uncached()
    return cast(F, compiled)


@cache
def _private_options() -> dict[str, bool]:
    """Those that this Numba knows. They only save time, and any release may drop them."""
    known = {}
    for name, value in {"_nrt": False, "no_cfunc_wrapper": True}.items():
        try:
            numba.core.registry.cpu_target.options.parse_as_flags(numba.core.compiler.Flags(), {name: value})
        except (KeyError, AttributeError, TypeError):
            continue
        known[name] = value
    return known


@contextmanager
def _compiler_on() -> Iterator[None]:
    """Set NUMBA_DISABLE_JIT aside: kernels count on 64-bit words, and as plain Python would give other numbers."""
    with numba.core.compiler_lock.global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled
