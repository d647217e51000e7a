"""What menus lose on hub instances, in closed form."""

__all__: list[str] = []
