"""The best menu rule of a small instance, and the search for instances on which menus lose most."""

from verify.optimum.best import BestRule, ChosenMenu, Optimality
from verify.optimum.solving import best_rule

# The former name.
Choice = ChosenMenu

__all__ = ["BestRule", "Choice", "ChosenMenu", "Optimality", "best_rule"]
