"""The commands `cgeopt run` and `cgeopt init`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cgeopt.cli.console import progress_bar, say, say_notes, show
from cgeopt.cli.options import (
    LanguageOption,
    SetOption,
    Solver,
    StudyArgument,
    changes_from,
    open_study,
    option,
    out_option,
    report_folder,
)
from cgeopt.cli.sam import Range, WageShare
from cgeopt.messages import Message, lines


def run(
    study: StudyArgument = None,
    sam: Annotated[Path | None, option("FILE", "A SAM to use in place of the study's.")] = None,
    assignments: SetOption = None,
    solver: Annotated[Solver, typer.Option(help="All give the same numbers.")] = Solver.IPOPT,
    language: LanguageOption = "en",
    out: Annotated[Path | None, out_option("STUDY")] = None,
) -> None:
    """Solve a study's scenarios, and write the Excel report."""
    from cgeopt.api.project import study_on
    from cgeopt.api.run import run as run_study

    if sam is None:
        chosen, given = open_study(study, assignments), None
    else:
        chosen, given = study_on(sam, study, changes_from(assignments))
    folder = report_folder(out, chosen.name)
    with progress_bar() as progress:
        results = run_study(chosen, solver=solver.value, sam=given, progress=progress)
        progress(Message("cli.writing"), 1, 1)
        written = results.write(folder, language)
    show(results, written)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to create.")],
    sam: Annotated[
        Path | None,
        option(
            "FILE",
            "Your SAM, input-output table, or supply and use tables. By default, Iran's SAM.",
        ),
    ] = None,
    country: Annotated[
        str | None, option("ISO3", "A country that is ready to run. 'cgeopt countries' lists them.")
    ] = None,
    detailed: Annotated[
        bool, typer.Option("--detailed", help="Keep all 50 industries of an OECD table.")
    ] = False,
    sheet: Annotated[str | None, option("NAME", "The sheet that holds the SAM.")] = None,
    accounts: Annotated[
        Path | None, option("FILE", "The roles of all accounts, or of the wrong ones.")
    ] = None,
    year: Annotated[
        int | None, option("N", "The SAM's year. By default, the one in its file's name.")
    ] = None,
    cells: Range = None,
    wage_share: WageShare = None,
    language: LanguageOption = "en",
    rent_share: Annotated[
        float | None,
        option(
            "SHARE",
            "Where oil pays no rent, the share of its capital income that becomes rent. "
            "By default 0.75; at 0 the SAM stays as it is.",
        ),
    ] = None,
    state_take: Annotated[
        float | None, option("SHARE", "The state's share of that rent. By default 0.8.")
    ] = None,
) -> None:
    """Write a study file and a SAM workbook to edit and run."""
    from cgeopt.api.project import init as start_project

    shares = {"rent_share": rent_share, "state_take": state_take}
    stated: dict[str, Any] = {name: share for name, share in shares.items() if share is not None}
    project = start_project(
        folder,
        sam,
        sheet=sheet,
        accounts=accounts,
        language=language,
        country=country,
        detailed=detailed,
        range=cells,
        wage_share=wage_share,
        year=year,
        **stated,
    )
    unusable = [lines([Message("sam_roles.correct_first"), project.fault])] if project.fault else []
    say_notes(project.sam.notes, unusable)
    say(Message("cli.wrote_project", study=project.study, workbook=project.workbook))
    if sam:
        say(Message("cli.confirm_roles"))
    study = f'"{project.study}"' if " " in str(project.study) else project.study
    say(Message("cli.then_run", study=study))
