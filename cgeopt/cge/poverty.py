"""From household accounts to people: income after tax, poverty and the Gini index."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cgeopt.accounts.sam import Role
from cgeopt.cge.calibration import BaseYear
from cgeopt.cge.distribution import Distribution, Lognormal, bisect
from cgeopt.cge.economy import Economy
from cgeopt.cge.path import SolvedPath
from cgeopt.cge.survey import read_survey
from cgeopt.cge.variables import ByItem, Measures
from cgeopt.errors import InputError
from cgeopt.messages import Message, at
from cgeopt.solvers.compiled import Floats
from cgeopt.study.people import USUAL_GINI, USUAL_HEADCOUNT

_LEAST_SIGMA = 0.09  # a Gini index of 0.05: even a decile's people are not all alike
_LINE_OVER_MEAN = (0.02, 5)  # a line outside this range is in another unit
_TOTALS = ("population", "poor_people", "poverty_headcount", "poverty_gap", "gini")
_OBSERVED = (
    *("income", "direct_tax", "government_transfers", "numeraire"),
    *("surplus", "log_cost_of_living", "population"),
)


@dataclass(frozen=True)
class People:
    """The base year's people, in the order of the households that consume."""

    distribution: Distribution
    line: float
    basis: list[str]  # what the figures rest on, in two sentences
    details: list[str]
    files: tuple[Path, ...]


def people_of(economy: Economy) -> People | None:
    """None where the households have no populations."""
    base, stated = economy.base, economy.study.settings.households
    if not base.population:
        for name in (name for name, value in stated if value):
            fault = Message("model.needs_population", key=f"households.{name}")
            raise InputError(at(base.source, fault))
        return None
    millions = np.array(list(base.population.values()))
    shares = millions / millions.sum()
    files: tuple[Path, ...] = ()
    if stated.survey is not None:
        files = (economy.study.existing("households.survey", stated.survey),)
        groups, details = read_survey(files[0], {h: base.sam.accounts[h] for h in base.population})
        everyone = Distribution(groups, shares)
        spread = Message("poverty.from_survey", file=files[0].name)
    else:
        everyone, spread = _lognormals(base, shares)
        details = []
    mean = float(everyone.means @ shares)
    line = stated.poverty_line or everyone.line_for(stated.poverty_headcount or USUAL_HEADCOUNT)
    unit = Message("poverty.survey_money")
    if not files:
        unit = Message("poverty.sam_money", unit=base.settings.sam.shown_unit)
    facts = {"line": line, "mean": mean, "unit": unit}
    if stated.poverty_line and not _LINE_OVER_MEAN[0] < line / mean < _LINE_OVER_MEAN[1]:
        raise InputError(at(base.source, Message("poverty.odd_line", **facts)))
    given = stated.poverty_line or stated.poverty_headcount
    drawn = Message(
        "poverty.stated_line" if given else "poverty.assumed_line",
        share=100 * everyone.base_headcount(line),
        year=base.settings.years.base,
    )
    details.append(Message("poverty.line", **facts))
    return People(everyone, line, [drawn, spread], details, files)


def _lognormals(base: BaseYear, shares: Floats) -> tuple[Distribution, Message]:
    """Around the SAM's means. The spread is each group's own, or one that all share."""
    stated, key = base.settings.households, "households.group_gini"
    means = {
        h: sum(base.consumption(h).values()) * base.gdp / n for h, n in base.population.items()
    }
    if stated.group_gini:
        own = {base.resolve([h], key, Role.HOUSEHOLD)[0]: g for h, g in stated.group_gini.items()}
        if missing := [h for h in means if h not in own]:
            raise InputError(at(base.source, Message("poverty.no_gini", accounts=missing)))
        groups = [Lognormal.with_gini(mean, own[h]) for h, mean in means.items()]
        return Distribution(groups, shares), Message("poverty.own_ginis")

    def spread_by(sigma: float) -> Distribution:
        return Distribution([Lognormal(mean, sigma) for mean in means.values()], shares)

    gini, narrowest = stated.gini or USUAL_GINI, spread_by(_LEAST_SIGMA)
    if (least := narrowest.base_gini()) > gini:
        return narrowest, Message("poverty.groups_differ", gini=least, wanted=gini)
    everyone = spread_by(bisect(lambda sigma: spread_by(sigma).base_gini(), gini, _LEAST_SIGMA, 3))
    said = "poverty.stated_gini" if stated.gini else "poverty.assumed_gini"
    return everyone, Message(said, gini=gini)


def measure_people(
    economy: Economy, people: People | None, path: SolvedPath, baseline: SolvedPath
) -> Measures:
    """For the reported years. Poverty is missing where there are no people."""
    base, tastes = economy.base, economy.tastes
    count = base.settings.years.final - base.settings.years.base + 1
    seen = economy.observe(path.numbers[:count], *_OBSERVED)
    seen["income"] = seen["income"] * [base.received(i) for i in base.institutions]
    # The numeraire is the index of consumer prices, which hold the consumption tax.
    # Income less direct tax, over consumer prices. The variable `income` is before that tax.
    kept = (seen["income"] - seen["direct_tax"]) / seen["numeraire"][:, None] * base.gdp
    kept = kept[:, np.isin(base.institutions, base.households)]
    measures: Measures = {"income_after_tax": ByItem(base.households, kept)}
    if people is None:
        measures["group_poor_people"] = ByItem([], np.empty((count, 0)))
        return measures | dict.fromkeys(_TOTALS, np.full(count, np.nan))

    # Real consumption is the spending that buys this year's utility at the base year's prices.
    beyond = np.array([taste.surplus / sum(taste.purchases.values()) for taste in tastes.values()])
    utility = seen["surplus"] / np.exp(seen["log_cost_of_living"])
    growth = 1 - beyond + beyond * utility / seen["population"][:, None]
    # An equal transfer pays for the same part of consumption as it is of income.
    equal = np.zeros_like(growth)
    if path.plan.settings.spending.transfers_by == "head":
        usual = baseline.numbers[:count, economy.at("ordinary_transfers")]
        new = seen["government_transfers"] - seen["numeraire"][:, None] * usual
        equal = (new / seen["income"])[:, [base.institutions.index(h) for h in tastes]]
    everyone = people.distribution
    scale, lump = growth * np.maximum(1 - equal, 1e-12), growth * equal * everyone.means
    headcount, gap = everyone.poverty(people.line, scale, lump)
    millions = np.outer(seen["population"], list(base.population.values()))
    return measures | {
        "population": millions.sum(axis=1),
        "poor_people": (headcount * millions).sum(axis=1),
        "poverty_headcount": headcount @ everyone.shares,
        "poverty_gap": gap @ everyone.shares,
        "gini": everyone.gini(scale, lump),
        "group_poor_people": ByItem(list(tastes), headcount * millions),
    }
