"""Internal plumbing that every package needs, kept in the one package that all may import."""

__all__: list[str] = []
