"""The paper's parameters and constants, and the ladder that gives its k."""

__all__: list[str] = []
