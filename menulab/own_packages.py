"""Importing this lets menulab find its own packages, though the user's folder holds a `bounds.py` or a `verify/`."""

import os
import sys
import warnings
from importlib.machinery import ModuleSpec, PathFinder

_HOME = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_NEEDED_BY_ALL = ("arrivals", "bounds")
_PACKAGES = (*_NEEDED_BY_ALL, "lca", "verify", "witness")


class _OwnPackages:
    """An import finder that looks for our packages beside `menulab`, and nowhere else."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_HOME]) if name in _PACKAGES else None


def _is_same(first: str | None, second: str | None) -> bool:
    return first is not None and second is not None and os.path.realpath(first) == os.path.realpath(second)


def _prefer_own_packages() -> None:
    for name in _PACKAGES:
        ours = _OwnPackages.find_spec(name)
        theirs = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else PathFinder.find_spec(name)
        if ours is None or theirs is None or _is_same(ours.origin, theirs.origin):
            continue
        clash = f"{theirs.origin or name}: menulab has a package called {name} too"
        if name in sys.modules:
            message = f"{clash}, and cannot import it now that yours is imported; rename yours, and restart Python"
            if name in _NEEDED_BY_ALL:
                raise ImportError(message)
            warnings.warn(message, stacklevel=1)
            continue
        if _OwnPackages not in sys.meta_path:
            sys.meta_path.insert(0, _OwnPackages)
        # Nobody means to import a folder of data or the running script, and `python -m menulab` imports neither.
        is_script = _is_same(theirs.origin, getattr(sys.modules.get("__main__"), "__file__", None))
        if theirs.origin and not is_script and not (sys.argv[:1] == ["-m"] and "menulab" in sys.orig_argv):
            warnings.warn(f"{clash}, which `import {name}` now gives; to import yours, rename it", stacklevel=1)


_prefer_own_packages()
