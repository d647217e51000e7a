"""The paper's experiments: its protocol, its figures, and ours beside them."""

__all__: list[str] = []
