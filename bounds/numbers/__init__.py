"""Numbers that know how well they are known, and verdicts on them."""

__all__: list[str] = []
