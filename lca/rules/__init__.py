"""The paper's two local rules, probe by probe and replayed on a whole graph."""

__all__: list[str] = []
