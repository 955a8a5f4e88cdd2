"""The `cgeopt compare` command."""

import typer

app = typer.Typer()
