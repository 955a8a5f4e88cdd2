"""The social planner of Ghezelbash et al., section 3: one good, and learning by doing.

    max sum log C_t / (1 + time_preference)^t,    C = H + R,
    H' = H (1 + alpha gamma) - alpha (1 - gamma) R,    W' = (1 + r) W - R.

H is income without the windfall, 1 at the start; R is spending out of oil wealth W.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cgeopt.cge.welfare import WelfareScorer
from cgeopt.errors import SolveError
from cgeopt.messages import Message
from cgeopt.solvers.compiled import Floats
from cgeopt.solvers.maximise import maximise

OPTIMALITY_LIMIT = 1e-5


@dataclass(frozen=True)
class SocialPlanner:
    learning_by_doing: float  # alpha
    traded_share: float  # gamma
    fund_return: float  # r
    time_preference: float
    windfall: Floats  # in each year, as a share of the first year's H
    opening_balance: float = 0.0

    def best_path(self) -> pd.DataFrame:
        """The paper's problem: the planner may borrow against oil and income still to come.

        With log utility, the outlay on each year's consumption is proportional to its weight.
        """
        # In terms of C: H' = (1 + alpha) H - alpha (1 - gamma) C.
        alpha, loss = self.learning_by_doing, self.learning_by_doing * (1 - self.traded_share)
        discount, later = self._market_discount(), 0.0
        price = np.empty(len(discount))
        for t in reversed(range(len(discount))):
            price[t] = discount[t] + loss * later  # `later` is what a unit of next year's H earns
            later = discount[t] + (1 + alpha) * later
        wealth = self.opening_balance + discount @ self.windfall + later
        if not wealth > 0:
            raise SolveError(Message("optimize_error.shortfall"))
        weights = self._weights()
        consumption = wealth * weights / weights.sum() / price
        income, spending = 1.0, np.empty(len(price))
        for t, consumed in enumerate(consumption):
            spending[t], income = consumed - income, (1 + alpha) * income - loss * consumed
        return self._table(spending)

    def best_path_without_debt(self) -> pd.DataFrame:
        """The same, for a fund that cannot borrow and is paid from oil alone, as in the CGE."""
        unspent, effect = self._income()
        effect, weights = effect + np.eye(len(unspent)), self._weights()
        scale = weights**-0.5

        def welfare(scaled: Floats) -> tuple[float, Floats]:
            consumption = unspent + effect @ (scale * scaled)
            if consumption.min() <= 0:
                return np.nan, np.full(len(scaled), np.nan)
            value = float(weights @ np.log(consumption))
            return value, scale * (effect.T @ (weights / consumption))

        limits, most = fund_limits(self.windfall, self.fund_return, self.opening_balance)
        least = np.minimum(self.windfall, 0)
        best = maximise(welfare, least / scale, least / scale, limits * scale, most)
        if not best.error < OPTIMALITY_LIMIT:
            raise SolveError(Message("optimize_error.needs_debt"))
        return self._table(best.point * scale)

    def _weights(self) -> Floats:
        return (1 + self.time_preference) ** -np.arange(len(self.windfall), dtype=float)

    def _market_discount(self) -> Floats:
        return (1 + self.fund_return) ** -np.arange(1.0, len(self.windfall) + 1)

    def _income(self) -> tuple[Floats, Floats]:
        """H with nothing spent, and the effect on it of each year's spending."""
        alpha, gamma = self.learning_by_doing, self.traded_share
        t = np.arange(len(self.windfall), dtype=float)
        since = t[:, None] - t - 1
        effect = np.tril(-alpha * (1 - gamma) * (1 + alpha * gamma) ** since, -1)
        return (1 + alpha * gamma) ** t, effect

    def _table(self, spending: Floats) -> pd.DataFrame:
        unspent, effect = self._income()
        income, discount = unspent + effect @ spending, self._market_discount()
        fund = (self.opening_balance + np.cumsum(discount * (self.windfall - spending))) / discount
        columns = {"spending": spending, "income": income, "consumption": income + spending}
        return pd.DataFrame({**columns, "fund": fund})


def planner_of(scorer: WelfareScorer) -> tuple[SocialPlanner, float]:
    """The study's planner, and its unit of money: GDP in the rules' first year."""
    economy, fund, settings = scorer.economy, scorer.fund, scorer.settings
    income = economy.base.gdp * scorer.baseline.numbers[scorer.first, economy.at("trend")[0]]
    planner = SocialPlanner(
        learning_by_doing=settings.economy.learning_by_doing,
        traded_share=float(np.sinh(economy.start[economy.at("traded_share")[0]])),
        fund_return=fund.rate,
        time_preference=settings.economy.time_preference,
        windfall=fund.revenue.windfall[scorer.first :] / income,
        opening_balance=fund.opening_balance / income,
    )
    return planner, income


def fund_limits(windfall: Floats, rate: float, opening_balance: float) -> tuple[Floats, Floats]:
    """`limits @ spending <= most` says that the fund is never below zero, in present values."""
    discount = (1 + rate) ** -np.arange(1.0, len(windfall) + 1)
    limits = np.tril(np.tile(discount, (len(discount), 1)))
    return limits, opening_balance + limits @ windfall
