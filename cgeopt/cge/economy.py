"""The calibrated model, compiled once and shared by every year and scenario of a study."""

from collections.abc import Callable
from copy import copy
from typing import Any, Self

from pyomo.core import log

from cgeopt.accounts.sam import Sam
from cgeopt.accounts.standard.form import standard_form
from cgeopt.cge.blocks.households import calibrate_preferences
from cgeopt.cge.calibration import BaseYear
from cgeopt.cge.model import build_year, signals, stocks
from cgeopt.cge.requirements import require_usable
from cgeopt.cge.reuse import AdjustableYear, adjustable_values, in_equations
from cgeopt.solvers.compiled import CompiledModel, Floats, Positions
from cgeopt.solvers.continuation import VerifiedSolver
from cgeopt.solvers.system import SquareSystem
from cgeopt.solvers.together import Columnwise
from cgeopt.study.study import Study

Extension = Callable[[Any], None]


class Economy:
    """`model` is the year's Pyomo model. `extend` may change it before it is compiled.

    An `adjustable` one is slower to get ready, and is for many studies: it `serves` more of them,
    and evaluates the years of a path together, with Numba. It is not for an extension, which
    may calibrate itself on one study's values.
    """

    def __init__(
        self,
        study: Study,
        sam: Sam | None = None,
        extend: Extension | None = None,
        adjustable: bool = False,
    ) -> None:
        self.study = study
        self.given_sam = study.read_sam() if sam is None else study.noted(sam)
        self.base = BaseYear(standard_form(self.given_sam), study.settings, study.source)
        require_usable(self.base)
        self.tastes = calibrate_preferences(self.base)
        self.extended = extend is not None
        self._adjustable = adjustable
        self._in_equations = in_equations(study, adjustable, self.extended)
        base = AdjustableYear(self.base, study) if adjustable else self.base
        tastes = calibrate_preferences(base) if adjustable else self.tastes
        self.model = build_year(base, tastes)
        if isinstance(base, AdjustableYear):
            self.model.adjustable = base.parameters
        if extend:
            extend(self.model)

        carried = stocks(self.model)
        following = [log(entry) for _, each in carried for entry in each.values()]
        watched = signals(self.model, base, tastes)
        self.compiled = CompiledModel(self.model, [*following, *watched.values()])
        self.start = self.compiled.start  # the base year's numbers
        self.stocks = self.compiled.positions(*(stock for stock, _ in carried))
        # The outputs hold next year's stocks, and then the signals, at these places.
        self.signal = {name: len(following) + place for place, name in enumerate(watched)}
        self._positions: dict[str, Positions] = {}
        self._solvers: dict[tuple[bytes, str], VerifiedSolver] = {}
        self._observers: dict[tuple[str, ...], Callable[[Floats], Floats]] = {}
        self.function = Columnwise(self.compiled.function)

    def serves(self, study: Study) -> bool:
        """Whether the study, on the same SAM, has these equations."""
        return in_equations(study, self._adjustable, self.extended) == self._in_equations

    def under(self, study: Study) -> Self:
        """The compiled model, for a study that it `serves`."""
        other = copy(self)
        other.study, other.base = study, BaseYear(self.base.sam, study.settings, study.source)
        other.tastes, other.start = calibrate_preferences(other.base), self.start.copy()
        if not self.extended:
            other.start[self.at("efficiency")] = study.settings.public_capital.efficiency
        if self._adjustable:
            other.start[self.at("adjustable")] = adjustable_values(study)
        return other

    def evaluate(self, numbers: Floats) -> Floats:
        """The residuals and then the outputs, for each row of `numbers`."""
        if self._adjustable:
            return self.function(numbers.T.copy())
        return self.function.one_by_one(numbers)

    def at(self, name: str) -> Positions:
        """Where a variable or parameter of the model stands in a year's numbers."""
        if name not in self._positions:
            self._positions[name] = self.compiled.positions(self.model.component(name))
        return self._positions[name]

    def at_each(self, name: str) -> dict[Any, int]:
        """The same, by index."""
        return dict(zip(self.model.component(name), self.at(name).tolist(), strict=True))

    def solver(self, unknowns: Positions, method: str) -> VerifiedSolver:
        key = (unknowns.tobytes(), method)
        if key not in self._solvers:
            self._solvers[key] = VerifiedSolver(SquareSystem(self.compiled, unknowns), method)
        return self._solvers[key]

    def observe(self, numbers: Floats, *names: str) -> dict[str, Floats]:
        """The model's named variables and expressions, with a row for each row of `numbers`.

        One that has an index has a column for each of its members.
        """
        components = [self.model.component(name) for name in names]
        if names not in self._observers:
            entries = [entry for component in components for entry in component.values()]
            self._observers[names] = self.compiled.observer(entries)
        values, found, first = self._observers[names](numbers), {}, 0
        for name, component in zip(names, components, strict=True):
            columns = values[:, first : first + len(component)]
            found[name] = columns if component.is_indexed() else columns[:, 0]
            first += len(component)
        return found
