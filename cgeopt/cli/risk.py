"""The `cgeopt risk` command."""

from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    from cgeopt.analysis.risk.results import RiskAnalysis

app = typer.Typer()


@app.command()
def risk(
    study: StudyArgument = None,
    paths: Annotated[int | None, option("N", "Random paths. By default, 1000.", min=1)] = None,
    seed: SeedOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    assignments: SetOption = None,
    out: Annotated[Path | None, out_option("STUDY-risk")] = None,
) -> None:
    """Show how each rule stands up to oil-price risk."""
    from cgeopt.analysis.risk.findings import cautions, findings
    from cgeopt.api.risk import risk as run_risk

    chosen = open_study(study, assignments)
    folder = report_folder(out, f"{chosen.name}-risk")
    with progress_bar() as progress:
        results = run_risk(
            chosen, paths=paths, seed=seed, workers=workers, scheduler=scheduler, progress=progress
        )
        progress("Writing the report", 1, 1)
        written = results.write(folder)
    _show_summary(results)
    conclude(written, findings(results), cautions(results))


def _show_summary(results: "RiskAnalysis") -> None:
    columns = {
        "welfare": ("Welfare", "+z.2f"),
        "welfare_error": ("Error", ".2f"),
        "planned_welfare": ("With no\nrisk", "+z.2f"),
        "worst_welfare": ("Worst\n5%", "+z.2f"),
        "spending_volatility": ("Spending\nswings", ".2f"),
        "chance_dry": ("Runs\ndry", ".0%"),
        "failed_paths": ("Failed", ",.0f"),
    }
    rows = [
        [str(name), *("-" if isnan(row[c]) else f"{row[c]:{columns[c][1]}}" for c in columns)]
        for name, row in results.summary.iterrows()
    ]
    header = ["Scenario", *(label for label, _ in columns.values())]
    show_table(results.study.settings.title, header, rows)
    say("Welfare is in per cent of consumption, and yearly swings in spending in per cent of GDP.")
