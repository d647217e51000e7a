"""The benchmark M* and its marginals z."""

__all__: list[str] = []
