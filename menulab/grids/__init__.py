"""Grids of loss experiments: their settings, their stored cells, and who computes them."""

__all__: list[str] = []
