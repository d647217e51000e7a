"""Profiles, drawn or enumerated, and the means taken over them."""

__all__: list[str] = []
