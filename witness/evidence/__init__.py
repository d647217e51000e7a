"""Judging a witness: its two claims, its locality and the theorem's hypotheses."""

__all__: list[str] = []
