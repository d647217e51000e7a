"""Measurements of speed, memory and reliability. Run them with `make benchmark`."""
