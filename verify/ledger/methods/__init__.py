"""The ways to check a claim: symbolic proof, interval branch and bound, enumeration and sampling."""

__all__: list[str] = []
