"""`optimal` and `search`."""

import typer

app = typer.Typer()
