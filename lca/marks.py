"""Dictionary marks (def:prelim-access): hashes of a seed, an owner and a key, fixed when the input changes."""

from bounds.runtime.jit import kernel
from bounds.runtime.streams import Key, branch, uniform


@kernel
def mark(dictionary: Key, owner: int, key: int) -> float:
    """The mark that vertex `owner` stores under `key`, uniform on [0, 1)."""
    return uniform(branch(dictionary, owner), key)


@kernel
def perturbed(weight: float, edge_mark: float, width: float) -> float:
    """w (1 + ρ)/(1 + ϖ) with ρ uniform on [0, ϖ], which makes edge marginals continuous (thm:prelim-matching)."""
    return weight * (1.0 + width * edge_mark) / (1.0 + width)
