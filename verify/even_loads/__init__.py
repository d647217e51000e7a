"""The proof of Theorem 1, run on one small instance: serve the benchmark, even out the loads, and check each lemma."""

from verify.even_loads.running import InstanceBound, bound_instance

__all__ = ["InstanceBound", "bound_instance"]
