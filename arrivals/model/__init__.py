"""The instance: its arrivals and states, as objects and as flat arrays."""

__all__: list[str] = []
