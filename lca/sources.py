"""Open whatever a user names as a graph."""

import os
import re
from pathlib import Path
from typing import Any, Protocol

from bounds.rational import read_whole
from bounds.runtime.errors import InputError
from bounds.runtime.progress import Progress, silent
from bounds.runtime.text import read_text
from lca.edge_list import read_edge_list
from lca.families import FAMILIES, generate
from lca.graph import Graph, graph_from_networkx


class _NetworkX(Protocol):
    def is_multigraph(self) -> Any: ...


GraphSource = Graph | str | os.PathLike[str] | _NetworkX


def load_graph(source: GraphSource, *, seed: int = 0, progress: Progress = silent) -> Graph:
    """Read an edge list, take a NetworkX graph, or generate one such as `regular:n=1000,d=3` from `seed`."""
    if isinstance(source, Graph):
        return source
    if hasattr(source, "is_multigraph"):
        return graph_from_networkx(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"graph: a {type(source).__name__} is not a graph; use lca.graph_from_edges, or NetworkX")
    name = os.fspath(source)
    if not os.path.isfile(name) and (name in FAMILIES or re.fullmatch(r"[a-z_-]{2,}:[^\\]*", name)):
        return generate(name, read_whole(seed, "seed", least=0))
    if not os.path.exists(name):
        raise InputError(f"{name}: no such file; check the path, or name a family: {', '.join(FAMILIES)}")
    return read_edge_list(read_text(Path(name)), name)
