"""Numba kernels: compiled on first use, cached on disk, free of the GIL."""

import hashlib
import math
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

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
    # Numba's cache notices changes to a kernel's own file only. Naming the cache entry after the files of the
    # kernels that it calls keeps an upgrade from running stale machine code.
    module = sys.modules[function.__module__]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    for value in vars(module).values():
        if numba.extending.is_jitted(value) and value.py_func.__module__ != function.__module__:
            digest.update(value.py_func.__qualname__.encode())
    function.__qualname__ += f"_{digest.hexdigest()[:8]}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither the install folder nor the user's cache folder can be written.
        warnings.warn("kernels cannot be cached, so every run compiles; set NUMBA_CACHE_DIR", stacklevel=1)
        return cast(F, numba.njit(**options)(function))
