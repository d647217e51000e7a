"""`lca mis` and `lca matching`."""

import typer

app = typer.Typer()
