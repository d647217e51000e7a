"""Maximum matchings, on lists and on bit sets."""

__all__: list[str] = []
