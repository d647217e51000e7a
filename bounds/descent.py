"""The former name of `bounds.recursion`."""

from bounds.recursion import WhatIf, k_for_gamma

__all__ = ["WhatIf", "k_for_gamma"]
