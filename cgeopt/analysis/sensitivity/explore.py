"""Runs a sensitivity analysis: each key alone, all keys at once, and where the winner changes."""

import time
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from cgeopt.accounts.sam import Sam
from cgeopt.analysis.notes import notes_of_run
from cgeopt.analysis.sensitivity.ranges import (
    FAR_VALUES,
    Range,
    Value,
    read_ranges,
    single_use,
    with_plain_returns,
)
from cgeopt.analysis.sensitivity.results import SensitivityResults, with_unchanged_policy
from cgeopt.analysis.sensitivity.switches import SwitchFinder, brackets
from cgeopt.analysis.sensitivity.trials import Trial, TrialSolver
from cgeopt.cge.baseline import is_insolvent, reference_name, solve_baseline
from cgeopt.cge.economy import Economy, Extension
from cgeopt.errors import InputError
from cgeopt.messages import Message
from cgeopt.progress import Progress
from cgeopt.study.fiscal import SPENDING_USES
from cgeopt.study.study import Study
from cgeopt.workers import Workers

_STEPS = 4
_TRIALS_A_SWITCH = 4


def explore(
    study: Study, sam: Sam, extend: Extension | None, workers: Workers, progress: Progress
) -> SensitivityResults:
    as_given, study = study, with_plain_returns(study)
    year, table = _compared_year(study), study.settings.sensitivity
    progress(Message("sensitivity_progress.stated"), 0, 1)
    with threadpool_limits(1):
        economy = Economy(study, sam, extend)
        services = bool(economy.base.government_goods)
        ranges, reference = read_ranges(study, services), _reference(economy)
        start = time.process_time()
        stated, solver = TrialSolver(study, sam, extend, year, reference).as_stated(economy)
        seconds = time.process_time() - start
        for failure in stated.failures.values():
            raise failure
        notes = notes_of_run(economy.under(as_given))

    alone = [{each: value} for each in ranges for value in _values(each) if value != each.stated]
    draws = list(latin_hypercube(ranges, table.draws, table.seed))
    uses = [use for use in SPENDING_USES if services or use != "government_consumption"]
    uses = uses if table.with_defaults else []
    tasks = [*alone, *draws, *(single_use(study, use) for use in uses)]
    solver = solver.for_these(tasks)
    label = Message("sensitivity_progress.trials", count=len(tasks))
    trials = workers.map(
        solver, tasks, seconds=seconds * len(tasks), progress=progress, label=label
    )
    sweeps = {each: _sweep(each, stated, alone, trials) for each in ranges}

    changes = [some for each in ranges if (some := list(brackets(each, sweeps[each])))]
    found = workers.map(
        SwitchFinder(solver),
        changes,
        seconds=seconds * _TRIALS_A_SWITCH * sum(map(len, changes)),
        progress=progress,
        label=Message("sensitivity_progress.switches"),
    )
    drawn = list(zip(draws, trials[len(alone) :], strict=False))
    return SensitivityResults(
        study=study,
        sam=sam,
        year=solver.year,
        central=stated,
        sweeps=sweeps,
        drawn=[(values, trial) for values, trial in drawn if not trial.invalid],
        found=[switch for some in found for switch in some],
        left_out=[trial.invalid for _, trial in drawn if trial.invalid],
        study_notes=notes,
        reference=reference,
        single_uses=dict(zip(uses, trials[len(alone) + len(draws) :], strict=True)),
    )


def _reference(economy: Economy) -> str:
    """What `run` measures against. It adds unchanged policy where the baseline is insolvent."""
    study, baseline = economy.study, solve_baseline(economy)
    if is_insolvent(economy, baseline):
        study = with_unchanged_policy(study)
    return reference_name(economy, study, baseline)


def latin_hypercube(ranges: Sequence[Range], count: int, seed: int) -> Iterator[dict[Range, Value]]:
    """Each range is cut into `count` equal slices, and each slice is drawn from once.

    SciPy's sampler uses its random numbers in another order, so a seed would give other draws.
    """
    generator = np.random.default_rng(seed)
    shares = [(generator.permutation(count) + generator.random(count)) / count for _ in ranges]
    for draw in zip(*shares, strict=True):
        yield {each: each.at(share) for each, share in zip(ranges, draw, strict=True)}


def _compared_year(study: Study) -> int:
    years, year = study.settings.years, study.settings.sensitivity.year
    if year is not None and not years.base <= year <= years.final:
        facts = {"year": year, "first": years.base, "last": years.final}
        raise InputError(Message("sensitivity_error.year", source=study.source, **facts))
    return years.shown[-1] if year is None else year


def _values(each: Range) -> list[Value]:
    """The values at which one key is tried, in order, with the study's own among them."""
    if each.is_choice:
        return [each.low, each.high]
    values = {each.low, *(each.at(step / _STEPS) for step in range(1, _STEPS)), each.high}
    if not each.scaled:
        values |= {far for far in FAR_VALUES.get(each.key, ()) if not each.holds(far)}
    return sorted(values | ({each.stated} if each.stated is not None else set()))


def _sweep(
    each: Range, stated: Trial, tasks: Sequence[Mapping[Range, Value]], trials: Sequence[Trial]
) -> dict[Value, Trial]:
    """A failure outside the range is no finding: that value is only left out."""
    solved = {task[each]: trial for task, trial in zip(tasks, trials, strict=False) if each in task}
    sweep = {value: solved.get(value, stated) for value in _values(each)}
    return {value: t for value, t in sweep.items() if each.holds(value) or not t.failures}
