"""The built-in instances and families."""

__all__: list[str] = []
