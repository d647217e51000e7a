"""Local computation. So far: the dictionary marks and the perturbation that every weighted matcher shares."""

__all__: list[str] = []
