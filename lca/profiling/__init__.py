"""What a rule's queries read, beside the paper's bounds."""

__all__: list[str] = []
