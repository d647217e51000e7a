"""A parsed formula, which `formula` evaluates and `symbolic` hands to SymPy."""

import operator
from typing import NamedTuple

from bounds.numbers.enclosure import Enclosure

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}


class Call(NamedTuple):
    function: str
    arguments: tuple["Subformula", ...]


# A call, a number or a name.
Subformula = Call | Enclosure | str
