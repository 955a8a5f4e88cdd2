"""A model that cannot be solved gives up soon. Work is counted in Jacobians, not in seconds."""

import pytest

import cgeopt
from cgeopt.solvers.system import SquareSystem


def test_failure_costs_less_than_three_times_what_success_does(monkeypatch):
    # Both then search year by year, so that their Jacobians are counted alike.
    monkeypatch.setattr("cgeopt.cge.scenario.solve_whole", lambda *_: None)
    jacobians, factorise = [], SquareSystem.factorise
    monkeypatch.setattr(SquareSystem, "factorise", lambda *a: jacobians.append(1) or factorise(*a))
    cgeopt.run(cgeopt.load_study())
    for_success = len(jacobians)
    with pytest.raises(cgeopt.SolveError):
        cgeopt.run(cgeopt.load_study(None, {"oil.price": 5000}))
    assert len(jacobians) - for_success < 3 * for_success
