"""Menu rules, their laws, and drawing from them."""

__all__: list[str] = []
