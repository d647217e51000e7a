"""Undirected graphs: their arrays, files and families, and their best matchings."""

__all__: list[str] = []
