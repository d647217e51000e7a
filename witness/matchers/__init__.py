"""The weighted matchers inside the witness, and the graph that they see."""

__all__: list[str] = []
