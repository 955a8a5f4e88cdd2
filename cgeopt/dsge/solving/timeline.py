"""What a file says of a perfect-foresight run: its start, its end, its shocks and its options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cgeopt.dsge.language.keywords import PATH_OPTIONS
from cgeopt.dsge.model import Model, Step
from cgeopt.errors import InputError
from cgeopt.refusals import refusal, unknown

MOST_PATH_PERIODS = 10_000

# These choose what Dynare prints, or by which method it reaches the same path.
_WITHOUT_EFFECT = """maxit tolf tolx noprint print no_homotopy stack_solve_algo markowitz
    minimal_solving_periods robust_lin_solve endogenous_terminal_period homotopy_initial_step_size
    homotopy_min_step_size homotopy_step_size_increase_success_count steady_solve_algo steady_tolf
    steady_tolx steady_maxit steady_markowitz homotopy_linearization_fallback"""
_UNSUPPORTED = ("datafile", "homotopy_max_completion_share", "homotopy_exclude_varexo")


@dataclass(frozen=True)
class Plan:
    """A run as perfect_foresight_setup leaves it."""

    history: Mapping[tuple[str, int], float]  # What histval gives, by name and period.
    before: Mapping[str, float]  # Each variable and shock, in the other periods up to 0.
    after: Mapping[str, float]  # And after the last period.
    shocks: NDArray[np.float64]  # A row for each period from 1.


@dataclass
class Timeline:
    """A value that cannot be known is kept as the error to raise if it is needed."""

    model: Model
    options: dict[str, Any] = field(default_factory=dict)
    initial: dict[str, Any] | None = None  # The values that the last endval found.
    history: dict[tuple[str, int], Any] | None = None
    timed: list[tuple[Step, Any]] = field(default_factory=list)
    plan: Plan | None = None

    def set_options(self, options: Mapping[str, str], place: str) -> None:
        """As in Dynare, an option lasts until another command changes it."""
        known = sorted(PATH_OPTIONS) + _WITHOUT_EFFECT.split()
        for name, text in options.items():
            if name in _UNSUPPORTED:
                raise refusal("mod_option.unsupported", place, name=name)
            if name not in known:
                raise unknown("mod_option.unknown", name, known, place)
            self.options[name] = float(text) if text.isascii() and text.isdigit() else text or 1.0

    def option(self, name: str) -> Any:
        return _known(self.options.get(name, 0.0))

    @property
    def obeys_bounds(self) -> bool:
        return bool(self.option("lmmcp")) or self.option("solve_algo") == 10

    def set_up(self, values: Mapping[str, Any], place: str) -> None:
        model, count = self.model, self.option("periods")
        if not (isinstance(count, float) and count in range(1, MOST_PATH_PERIODS + 1)):
            raise refusal("mod_path.length", place, most=MOST_PATH_PERIODS)
        names = model.variables + model.shocks
        after = {name: _known(values[name]) for name in names}
        before = {name: _known((self.initial or values)[name]) for name in names}
        history = {date: _known(value) for date, value in (self.history or {}).items()}
        if self.history is not None:  # Dynare takes what histval leaves out to be zero.
            before = {name: history.get((name, 0), 0.0) for name in names}
        shocks = np.tile([after[name] for name in model.shocks], (int(count), 1))
        for step, value in self.timed:
            (name,), (first, last) = step.names, step.periods
            if not 1 <= first <= last <= count:
                raise refusal("mod_path.outside", step.place, name=name, count=int(count))
            numbers = isinstance(_known(value), float | np.ndarray) and np.isfinite(value).all()
            if not (numbers and np.size(value) in (1, last - first + 1)):
                raise refusal("mod_path.values", step.place, name=name, count=last - first + 1)
            part = shocks[first - 1 : last, model.shocks.index(name)]
            part[:] = np.ravel(value) * (part if step.kind == "scaled" else 1)
        self.plan = Plan(history, before, after, shocks)


def _known(value: Any) -> Any:
    if isinstance(value, InputError):
        raise value
    return value
