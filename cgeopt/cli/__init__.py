"""The command line: thin commands over the Python API. Heavy imports happen inside a command."""

import atexit
import gc
import io
import os
import platform
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from typing import Annotated, Any

import typer

from cgeopt import __version__
from cgeopt.cli import compare, countries, dsge, optimize, portfolio, risk, run, sam, sensitivity
from cgeopt.cli.app import open_page
from cgeopt.cli.console import say, say_notes, speak, warn
from cgeopt.cli.interrupts import quiet_on_ctrl_c
from cgeopt.errors import CgeoptError
from cgeopt.messages import ENGLISH, Message
from cgeopt.refusals import refusal

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run.run)
app.command()(run.init)
app.command()(countries.countries)
app.command("app")(open_page)
app.add_typer(sam.app, name="sam")
for module in (optimize, risk, sensitivity, portfolio, compare):
    app.add_typer(module.app)
app.add_typer(dsge.app, name="dsge")


def _show_version(asked: bool) -> None:
    if asked:
        say(f"cgeopt {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How much oil revenue to spend, how much to save, and how to invest the fund."""


class _FindsFirst:
    """Finds SciPy and matplotlib before Pyomo's watcher can, and as Python itself would."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name == "pyomo.core":  # the watcher has just been put in front
            sys.meta_path.sort(key=lambda finder: finder is not self)
        return PathFinder.find_spec(name, path) if name in ("scipy", "matplotlib") else None


@contextmanager
def _without_pyomos_watcher() -> Iterator[None]:
    """When SciPy or matplotlib is imported, Pyomo loads scipy.stats and pyplot: a third of a run.

    A command needs neither. A program that imports cgeopt keeps Pyomo as it is.
    """
    sys.meta_path.insert(0, finder := _FindsFirst())
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


@contextmanager
def _guesses_as_notes() -> Iterator[None]:
    """A library's warning is shown as ever, and one of ours as a note."""
    usual = warnings.showwarning

    def show(warning: Any, *place: Any) -> None:
        said = getattr(warning, "args", ())[:1]
        if said and isinstance(said[0], Message):
            say_notes(said)
        else:
            usual(warning, *place)

    warnings.showwarning = show  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = usual


@contextmanager
def _casadi_explained() -> Iterator[None]:
    """Say why CasADi does not load on Windows, in place of a traceback."""
    try:
        yield
    except (ImportError, RuntimeError) as error:
        missing = "casadi" in (getattr(error, "name", None) or "")
        if platform.system() != "Windows" or not (missing or "Plugin 'ipopt'" in str(error)):
            raise
        arm = platform.machine().upper() == "ARM64"
        raise refusal("solver.casadi_on_arm" if arm else "solver.casadi_unloaded") from None


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with 0 (done), 2 (bad input) or 3 (no solution)."""
    # The matrices are small: threads would only wait for each other. Read when numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000)  # loading the libraries makes many objects and no garbage
    atexit.register(gc.freeze)  # and sorting through them at the exit takes a tenth of a run
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page must not crash on a Persian label.
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in that code page too.
            whole = not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if whole else None, errors="backslashreplace")
    speak(ENGLISH)
    try:
        with quiet_on_ctrl_c(), _casadi_explained(), _guesses_as_notes(), _without_pyomos_watcher():
            app(arguments, prog_name="cgeopt")
    except CgeoptError as error:
        warn(error)
        sys.exit(error.exit_status)
