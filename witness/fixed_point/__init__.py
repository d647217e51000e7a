"""The crucial witness M_C: prices, the response to them, and the search for y = R(y)."""

__all__: list[str] = []
