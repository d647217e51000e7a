"""What every package of menulab builds on. It imports none of them, and neither Numba nor SymPy."""

__all__: list[str] = []
