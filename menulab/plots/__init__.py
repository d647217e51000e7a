"""Pictures. Each function takes a result and, optionally, Matplotlib axes, and returns the axes."""

__all__: list[str] = []
