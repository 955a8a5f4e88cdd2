"""The `cgeopt sensitivity` command."""

import typer

app = typer.Typer()
