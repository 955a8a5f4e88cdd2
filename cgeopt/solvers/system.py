"""A compiled model with its unknowns chosen: as many as there are equations."""

from math import sqrt

import numpy as np

from cgeopt.solvers.compiled import CompiledModel, Evaluator, Floats, Positions
from cgeopt.solvers.linear import SMALL, Divide, factorise


class SquareSystem:
    """Set `numbers`, call `evaluate`, and read `residuals` and `outputs`."""

    def __init__(self, compiled: CompiledModel, unknowns: Positions) -> None:
        self.compiled = compiled
        self.unknowns = unknowns
        self.size = len(unknowns)
        self._function = Evaluator(compiled.function)
        self.numbers = self._function.argument
        self.residuals = self._function.result[: self.size]
        self.outputs = self._function.result[self.size :]
        self._jacobian = Evaluator(compiled.jacobian, self.numbers)

        self._rows, self._columns = map(np.array, compiled.jacobian.sparsity_out(0).get_triplet())
        rank = np.full(len(compiled.variables), -1)
        rank[unknowns] = np.arange(self.size)
        self._square = np.flatnonzero((self._rows < self.size) & (rank[self._columns] >= 0))
        self.structure = self._rows[self._square], rank[self._columns[self._square]]

    def evaluate(self) -> float:
        """The residuals' length at `numbers`: NaN outside the model's domain."""
        self._function.run()
        return sqrt(self.residuals.dot(self.residuals))

    def slopes(self) -> Floats:
        """The residuals' derivatives by the unknowns, in the order of `structure`."""
        self._jacobian.run()
        return self._jacobian.result[self._square]

    def factorise(self, accuracy: float) -> Divide | None:
        """A function that divides by the Jacobian at `numbers`, or None if that is singular."""
        return factorise(self.slopes(), self.structure, self.size, accuracy)

    def transposed_jacobians(self, points: Floats, variables: Positions) -> Floats:
        """By point, then by these variables: the derivatives of the residuals and the outputs."""
        shape = (len(points), len(self.compiled.variables), self._function.result.size)
        dense = np.zeros(shape)
        dense[:, self._columns, self._rows] = self._jacobian.each(points)
        return dense[:, variables]

    def respond(self, numbers: Floats, changes: Floats, accuracy: float) -> Floats:
        """How the outputs at a solution move, to first order, as fixed variables change.

        `changes` has a row for each variable and a column for each experiment.
        """
        self.numbers[:] = numbers
        if (divide := self.factorise(accuracy)) is None:
            raise np.linalg.LinAlgError("the Jacobian is singular")
        shape = (self._function.result.size, len(changes))
        if self.size <= SMALL:
            jacobian = np.zeros(shape)
            jacobian[self._rows, self._columns] = self._jacobian.result
        else:
            from scipy.sparse import csr_array

            jacobian = csr_array((self._jacobian.result, (self._rows, self._columns)), shape=shape)
        moved = changes.copy()
        moved[self.unknowns] -= divide(jacobian[: self.size] @ changes)
        return jacobian[self.size :] @ moved
