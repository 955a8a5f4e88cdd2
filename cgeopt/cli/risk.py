"""The `cgeopt risk` command."""

import typer

app = typer.Typer()
