"""The probe model: what a local rule may see, and its shared randomness."""

__all__: list[str] = []
