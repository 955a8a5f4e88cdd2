"""What every command prints. Nothing is read as markup, so users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table
from rich.text import Text

from cgeopt.progress import Progress

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def _plain(text: str) -> Text:
    return Text(_CONTROL_CHARACTERS.sub("?", text))


def say(text: str = "") -> None:
    """Print to standard output, unwrapped, so that paths and commands can be copied."""
    _console().print(_plain(text), soft_wrap=True)


def warn(text: str) -> None:
    """Print a note or an error to standard error."""
    _console(stderr=True).print(_plain(text), soft_wrap=True)


def show_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1
) -> None:
    """Print a table with labels in its first columns and formatted numbers in the rest."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, name in enumerate(header):
        table.add_column(
            _plain(name), justify="left" if position < labels else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(_plain, row))
    say(title)
    _console().print(table)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal; in a log, one line as each task begins."""
    console = _console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with ProgressBar(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        line = bar.add_task("Starting", total=None)
        announced: set[str] = set()

        def report(task: str, done: int, total: int) -> None:
            bar.update(line, description=_plain(task).plain, completed=done, total=total)
            if not console.is_terminal and task not in announced:
                announced.add(task)
                warn(f"{task} ...")

        yield report
