"""Open whatever a user names: a file of any kind, or a family."""

import os
import re
from pathlib import Path

from arrivals.families import FAMILIES, build_family
from arrivals.files.instance_json import read_instance_json
from arrivals.files.table import find_header, read_table
from arrivals.files.type_graph import read_type_graph
from arrivals.instance import Instance
from bounds.rational import Number
from bounds.runtime.errors import InputError
from bounds.runtime.progress import Progress, silent
from bounds.runtime.text import read_text

Source = Instance | str | os.PathLike[str]


def load(
    source: Source, *, arrivals: int | None = None, presence: Number | None = None, progress: Progress = silent
) -> Instance:
    """Read an instance table, instance JSON or a type graph, or build a family such as `toy`.

    A type graph gives `arrivals` i.i.d. uniform types (default: as many as there are types) or, with `presence`,
    one arrival for each type, present with that probability.
    """
    if isinstance(source, Instance):
        instance = source
    elif not isinstance(source, str | os.PathLike):
        raise InputError(
            f"source: a {type(source).__name__} is not an instance; use from_dict, from_networkx or from_sparse"
        )
    elif isinstance(source, str) and _is_family(source):
        instance = build_family(source)
    else:
        name = os.fspath(source)
        if not os.path.exists(name):
            raise InputError(f"{name}: no such file; check the path, or name a family: {', '.join(FAMILIES)}")
        text = read_text(Path(name))
        if text.lstrip().startswith(("{", "[")) or name.lower().endswith(".json"):
            instance = read_instance_json(text, name)
        elif header := find_header(text):
            instance = read_table(text, header, name)
        else:
            return read_type_graph(text, name, arrivals, presence)
    if arrivals is not None or presence is not None:
        raise InputError(f"{instance.name}: arrivals and presence apply to type graphs only; leave them out")
    return instance


def _is_family(text: str) -> bool:
    return not os.path.isfile(text) and (text in FAMILIES or re.fullmatch(r"[a-z_-]{2,}:[^\\]*", text) is not None)
