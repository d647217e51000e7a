"""What menus lose, exact or sampled, and which k is enough."""

__all__: list[str] = []
