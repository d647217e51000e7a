"""Readers and writers of instance files."""

__all__: list[str] = []
