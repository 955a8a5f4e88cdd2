"""The `cgeopt optimize` command."""

import typer

app = typer.Typer()
