"""The terminal: its streams, its progress bar, its signs and the exit status."""

__all__: list[str] = []
