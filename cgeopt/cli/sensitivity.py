"""The `cgeopt sensitivity` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cgeopt.cli.console import progress_bar, say, show_table
from cgeopt.cli.options import (
    SchedulerOption,
    SeedOption,
    SetOption,
    StudyArgument,
    WorkersOption,
    conclude,
    open_study,
    option,
    out_option,
    report_folder,
)
from cgeopt.errors import InputError

if TYPE_CHECKING:
    from cgeopt.analysis.sensitivity.results import SensitivityAnalysis

app = typer.Typer()


@app.command()
def sensitivity(
    study: StudyArgument = None,
    vary: Annotated[
        list[str] | None,
        option(
            "KEY=LOW:HIGH",
            "A key to vary, in place of the study's ranges: fund.return=0.02:0.08.",
        ),
    ] = None,
    draws: Annotated[
        int | None, option("N", "Draws of all keys at once. By default, 100.", min=0)
    ] = None,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    assignments: SetOption = None,
    out: Annotated[Path | None, out_option("STUDY-sensitivity")] = None,
) -> None:
    """Show whether the ranking survives other assumptions."""
    from cgeopt.analysis.sensitivity.findings import cautions, findings
    from cgeopt.api.sensitivity import sensitivity as run_sensitivity

    chosen, ranges = open_study(study, assignments), dict(map(_range, vary or []))
    folder = report_folder(out, f"{chosen.name}-sensitivity")
    with progress_bar() as progress:
        results = run_sensitivity(
            chosen,
            ranges=ranges,
            draws=draws,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        progress("Writing the report", 1, 1)
        written = results.write(folder)
    _show_summary(results)
    conclude(written, findings(results), cautions(results))


def _range(text: str) -> tuple[str, list[Any]]:
    from cgeopt.study.tree import parse_assignment

    key, _, span = text.partition("=")
    ends = [end.strip() for end in span.split(":")]
    if not key.strip() or len(ends) != 2 or not all(ends):
        raise InputError(f"--vary {text}: write KEY=LOW:HIGH, as in --vary oil.price=60:100.")
    return key.strip(), [parse_assignment(f"{key}={end}")[1] for end in ends]


def _show_summary(results: "SensitivityAnalysis") -> None:
    header, columns = ["Scenario"], [results.scenarios]
    for measure, name in (("welfare", "Welfare"), ("gdp", f"GDP {results.year}")):
        summary = results.summary.loc[measure]
        header.append(name)
        columns.append([f"{value:+z.2f}" for value in summary["stated"]])
        if results.drawn:
            header.append("First in")
            columns.append([f"{share:.0%}" for share in summary["first"]])
    show_table(results.study.settings.title, header, zip(*columns, strict=True))
    say("Per cent over the baseline, as the study is stated; welfare in per cent of consumption.")
    if results.drawn:
        say("'First in' is the share of the draws in which the rule comes first.")
