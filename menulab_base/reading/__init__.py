"""The one door for input: it decides what a file is and which column is which, or says what would settle it."""

__all__: list[str] = []
