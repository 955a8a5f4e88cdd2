"""Says in economic terms why a year has no solution."""

import numpy as np

from cgeopt.cge.economy import Economy
from cgeopt.errors import SolveError
from cgeopt.solvers.compiled import Floats
from cgeopt.study.scenarios import BASELINE
from cgeopt.study.settings import Settings

_INVESTMENTS = ("public_investment", "private_investment")
_WATCHED = (
    "has_investment_floor",
    "walras_gap",
    "public_investment",
    "private_investment",
    "ordinary_investment",
    "government_consumption",
    "oil_spending",
    "surplus",
    "composite_supply",
    "rental",
    "export_price",
    "population",
    "trend",
)


class YearFailed(SolveError):
    """No later year is computed from a year that failed."""

    def __init__(self, scenario: str, year: int, settings: Settings, cause: str) -> None:
        self.scenario, self.year, self.cause = scenario, year, cause
        self._settings = settings
        whose = "The baseline" if scenario == BASELINE else f"The scenario '{scenario}'"
        message = f"{whose} has no solution in {year}: {cause}"
        if year > settings.years.final:
            message += (
                f" That year is past years.last ({settings.years.final}), and is solved only to "
                "look ahead: fewer such years (years.lookahead, or extra_years) avoid it."
            )
        super().__init__(message)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return YearFailed, (self.scenario, self.year, self._settings, self.cause)


def unsound(economy: Economy, numbers: Floats) -> str:
    """Why a solution of the equations is no economy."""
    now = _state(economy, numbers)
    return _negative_volume(now, 0.0) or (
        f"saving and investment differ by {now['walras_gap']:.1e} of GDP, so Walras' law fails. "
        "If the model was extended, one of the new flows has no payer or no receiver."
    )


def swinging(economy: Economy, numbers: Floats) -> list[str]:
    """Activities whose immobile capital earns more and less by turns, in ever wider swings."""
    if economy.base.settings.economy.capital_mobility >= 0.1:
        return []
    rentals = economy.observe(numbers, "relative_rental")["relative_rental"]
    changes = np.diff(np.log(rentals), axis=0)
    wider = (changes[1:] * changes[:-1] < 0) & (np.abs(changes[1:]) > np.abs(changes[:-1]))
    wild = wider[2:] & wider[1:-1] & wider[:-2] & (np.abs(changes[3:]) > 0.3)
    installed = list(economy.model.installed)
    return [installed[j][1] for j in np.flatnonzero(wild.any(axis=0))]


def no_equilibrium(
    economy: Economy, baseline: bool, solved: Floats, nearest: Floats, goal: Floats
) -> str:
    """`nearest` is the last solution on the way from the `solved` years to `goal`."""
    if activities := swinging(economy, solved[-5:]):
        return (
            f"installed capital cannot move, so investment in '{activities[0]}' swings up and "
            "down ever more widely. Set economy.capital_mobility = 0.1."
        )
    before = solved[-1] if len(solved) else economy.compiled.start
    then, now = _state(economy, before), _state(economy, nearest)

    def collapsed(name: str) -> str | None:
        change = now[name] / then[name]
        if not change.size or not np.nanmin(change) < 0.1:
            return None
        member = list(economy.model.component(name))[int(np.nanargmin(change))]
        return member[-1] if isinstance(member, tuple) else member

    floor = 0.03 * abs(float(then["ordinary_investment"]))
    if cause := _negative_volume(now, floor, np.sinh(goal[economy.at("fixed_spending")[0]])):
        return cause
    household = collapsed("surplus")
    if baseline and household and now["population"] > now["trend"]:
        return (
            f"the population outgrows the economy, until the household '{household}' cannot pay "
            "for its subsistence. Raise economy.gdp_growth, lower economy.population_growth, or "
            "end the study earlier."
        )
    if baseline and (household or not collapsed("composite_supply")):
        symptom = f" (the household '{household}' falls below subsistence)" if household else ""
        sectors = (
            " and economy.sector_growth" if economy.base.settings.economy.sector_growth else ""
        )
        return (
            f"the growth target is out of reach{symptom}: no rise in productivity delivers it, "
            "since oil and other resources do not grow. End the study earlier, or lower "
            f"economy.gdp_growth{sectors}."
        )
    if household:
        return (
            f"the household '{household}' can no longer pay for its subsistence. Soften the shock "
            "or the cut, lower economy.population_growth, or bring elasticities.frisch nearer -1."
        )
    if good := collapsed("composite_supply"):
        return (
            f"home demand for '{good}' falls to nothing, as when its only buyer closes or "
            "negative stock changes outgrow its uses. Merge it into a similar commodity, or end "
            "the study earlier."
        )
    if good := collapsed("export_price"):
        return (
            f"taxes and margins take all that exports of '{good}' earn. "
            "Soften the shock, or spend the windfall more slowly."
        )
    if activity := collapsed("rental"):
        return (
            f"the capital of '{activity}' earns nothing and cannot leave. "
            "Raise economy.capital_mobility, or soften the shock."
        )
    return (
        "no prices clear all markets after a change this large. Spend the windfall more slowly, "
        "soften the shocks, raise the trade elasticities, or choose a more flexible closure."
    )


def _state(economy: Economy, numbers: Floats) -> dict[str, Floats]:
    return {name: value[0] for name, value in economy.observe(numbers[None], *_WATCHED).items()}


def _negative_volume(now: dict[str, Floats], floor: float, planned: float = 0.0) -> str | None:
    cut = min(float(now["oil_spending"]), planned) < 0
    if cut and now["ordinary_investment"] > floor:
        investments = () if now["has_investment_floor"] else _INVESTMENTS
        for name in (*investments, "government_consumption"):
            if now[name] < floor:
                remedy = "Spread the cut with the shares in [spending], or draw on a fund"
                if name != "government_consumption":
                    remedy += ", or pass it on to consumption with spending.investment_floor = 0"
                return (
                    "oil money for the budget falls so far below the baseline's that the cut "
                    "exceeds all "
                    f"{name.replace('_', ' ')}, which cannot be negative. {remedy}."
                )
    at_risk = ("ordinary_investment",) if now["has_investment_floor"] else _INVESTMENTS
    if min(now[name] for name in at_risk) < floor:
        return (
            "investment turns negative, because government, stock changes and lending abroad take "
            "more than the country saves. That happens when government grows faster than the "
            "economy, or a fixed exchange rate sends saving abroad. End the study earlier, soften "
            "the shocks, or let taxes or the exchange rate adjust, under [closure]."
        )
    return None
