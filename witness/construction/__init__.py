"""The stages around the witness, from the bands to the certificate Y and its account."""

__all__: list[str] = []
