"""`loss`, `menus`, `reproduce` and `sweep`."""

import typer

app = typer.Typer()
