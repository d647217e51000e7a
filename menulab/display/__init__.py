"""Results as lines and tables, for a terminal, a notebook or the report."""

__all__: list[str] = []
