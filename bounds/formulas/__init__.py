"""Formulas typed as text: parsed, evaluated and typeset."""

__all__: list[str] = []
