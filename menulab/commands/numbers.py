"""`ladder`, `constants` and `hub`."""

import typer

app = typer.Typer()
