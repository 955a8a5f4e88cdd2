import cvxpy as cp
import numpy as np
import pytest

from cgeopt.analysis.optimal.planner import SocialPlanner

WINDFALL = np.where(np.arange(40) < 12, 0.15, 0.0)


@pytest.mark.parametrize(("rate", "impatience"), [(0.05, 0.02), (0.01, 0.06)])
def test_with_no_learning_consumption_grows_by_the_euler_equation(rate, impatience):
    path = SocialPlanner(0.0, 0.4, rate, impatience, WINDFALL, 0.5).best_path()
    growth = path["consumption"].pct_change().dropna() + 1
    assert growth.to_numpy() == pytest.approx((1 + rate) / (1 + impatience), rel=1e-12)
    assert path["fund"].iloc[-1] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("debt", [True, False])
def test_the_path_is_that_of_the_printed_problem(debt):
    alpha, gamma, rate, impatience = 0.04, 0.35, 0.05, 0.03
    income, fund, spending = cp.Variable(41), cp.Variable(41), cp.Variable(40)
    limits = [
        income[0] == 1,
        income[1:] == income[:-1] * (1 + alpha * gamma) - alpha * (1 - gamma) * spending,
        fund[0] == 0.2,
        fund[1:] == (1 + rate) * fund[:-1] + WINDFALL - spending,
        *([fund[-1] >= 0] if debt else [fund >= 0, spending >= 0]),
    ]
    weights = (1 + impatience) ** -np.arange(40.0)
    problem = cp.Problem(cp.Maximize(weights @ cp.log(income[:-1] + spending)), limits)
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11)

    planner = SocialPlanner(alpha, gamma, rate, impatience, WINDFALL, 0.2)
    path = planner.best_path() if debt else planner.best_path_without_debt()
    assert weights @ np.log(path["consumption"]) == pytest.approx(problem.value, abs=1e-6)
    assert path["spending"].to_numpy() == pytest.approx(spending.value, abs=1e-4)
