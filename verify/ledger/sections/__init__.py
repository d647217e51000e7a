"""The claims, one module for each section of the proof."""

__all__: list[str] = []
