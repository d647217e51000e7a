"""The former home of `read_text`."""

from menulab_base.reading.text import read_text

__all__ = ["read_text"]
