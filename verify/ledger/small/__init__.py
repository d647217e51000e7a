"""The classes of small objects that claims are enumerated over, built with the product's own stages."""

__all__: list[str] = []
