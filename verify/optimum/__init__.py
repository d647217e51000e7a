"""The best menu rule of a small instance, and the search for instances on which menus lose most."""

from verify.optimum.best import BestRule, Choice, Optimality
from verify.optimum.solving import best_rule

__all__ = ["BestRule", "Choice", "Optimality", "best_rule"]
