"""A seeded, resumable search for the instances on which menus lose most."""

from verify.optimum.search.finds import Find, SearchResult

__all__ = ["Find", "SearchResult"]
