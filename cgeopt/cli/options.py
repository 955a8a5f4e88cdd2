"""The arguments that all commands on a study share."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cgeopt.cli.console import say
from cgeopt.files import check_writable

if TYPE_CHECKING:
    from cgeopt.study.study import Study

StudyArgument = Annotated[
    Path | None,
    typer.Argument(
        metavar="[STUDY]",
        help="A study file, or a bundled study's name. By default, the study of Iran.",
        show_default=False,
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the study: oil.price=60."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where the report goes. By default, reports/<name>/."),
]
SeedOption = Annotated[
    int | None, typer.Option(metavar="N", min=0, help="The same seed gives the same results.")
]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use. By default, one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
]


class Solver(StrEnum):
    IPOPT = "ipopt"
    CYIPOPT = "cyipopt"
    NEWTON = "newton"


class Language(StrEnum):
    ENGLISH = "en"
    PERSIAN = "fa"


def changes_from(assignments: list[str] | None) -> dict[str, Any]:
    from cgeopt.study.tree import parse_assignment

    return dict(map(parse_assignment, assignments or []))


def open_study(path: Path | None, assignments: list[str] | None) -> "Study":
    from cgeopt.study.study import load_study

    return load_study(path, changes_from(assignments))


def report_folder(out: Path | None, name: str) -> Path:
    """Checked before the work starts, so that no one waits for a report that cannot be written."""
    folder = out or Path("reports", name)
    check_writable([folder / "results.xlsx", folder / "results.csv"])
    return folder


def say_written(files: Iterable[Path]) -> None:
    report, *others = files
    say(f"Report: {report}")
    say(f"Beside it: {', '.join(file.name for file in others)}")
