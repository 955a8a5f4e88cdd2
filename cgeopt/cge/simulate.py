"""Runs a study: the baseline, then each scenario."""

from cgeopt.cge.baseline import last_solved_year, plan_baseline
from cgeopt.cge.checks import solution_checks
from cgeopt.cge.drivers import gain_drivers
from cgeopt.cge.economy import Economy
from cgeopt.cge.notes import study_notes
from cgeopt.cge.path import solve_path
from cgeopt.cge.results import Simulation
from cgeopt.cge.scenario import solve_scenario
from cgeopt.progress import Progress, silent
from cgeopt.study.scenarios import BASELINE


def simulate(
    economy: Economy,
    solver: str = "ipopt",
    progress: Progress = silent,
    last_year: int | None = None,
) -> Simulation:
    """`last_year` is the last one solved; by default, the study's with its look-ahead."""
    study = economy.study
    steps = len(study.scenarios) + 2
    progress("Solving the baseline", 0, steps)
    plan = plan_baseline(economy, last_solved_year(study) if last_year is None else last_year)
    baseline = solve_path(economy, plan, solver)
    scenarios = []
    for done, scenario in enumerate(study.scenarios, start=1):
        progress(f"Solving {scenario.name}", done, steps)
        scenarios.append(solve_scenario(economy, baseline, scenario, solver))

    progress("Checking the solutions and their assumptions", steps - 1, steps)
    paths = {BASELINE: baseline, **{solved.scenario.name: solved.path for solved in scenarios}}
    years = study.settings.years
    return Simulation(
        economy=economy,
        paths=paths,
        solver=solver,
        checks=solution_checks(economy, baseline, scenarios),
        notes=study_notes(economy, paths, years.final - years.base + 1),
        drivers=gain_drivers(economy, baseline, scenarios),
    )
