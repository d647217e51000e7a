"""What every package of menulab builds on. It imports none of them."""

__all__: list[str] = []
