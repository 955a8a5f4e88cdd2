"""Says in economic terms why a year has no solution."""

import numpy as np

from cgeopt.cge.economy import Economy
from cgeopt.errors import SolveError
from cgeopt.messages import Message, sentences
from cgeopt.solvers.compiled import Floats
from cgeopt.study.scenarios import BASELINE
from cgeopt.study.settings import Settings

_INVESTMENTS = ("public_investment", "private_investment")
_WATCHED = (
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
    "home_price",
    "population",
    "trend",
)


class YearFailed(SolveError):
    """No later year is computed from a year that failed."""

    def __init__(self, scenario: str, year: int, settings: Settings, cause: str) -> None:
        self.scenario, self.year, self.cause = scenario, year, cause
        self._settings = settings
        key = "failure.baseline" if scenario == BASELINE else "failure.scenario"
        super().__init__(Message(key, scenario=scenario, year=year, cause=cause))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return YearFailed, (self.scenario, self.year, self._settings, self.cause)


def unsound(economy: Economy, numbers: Floats) -> str:
    """Why a solution of the equations is no economy."""
    now = _state(economy, numbers)
    return _negative_volume(now, 0.0) or Message("failure.walras", gap=float(now["walras_gap"]))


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
        return Message("failure.swinging", activity=activities[0])
    before = solved[-1] if len(solved) else economy.start
    then, now = _state(economy, before), _state(economy, nearest)

    def collapsed(name: str) -> str | None:
        change = now[name] / then[name]
        if name == "rental":  # oil that ends leaves its capital idle, and that is no cause
            change[[a in economy.model.extracting for _, a in economy.model.installed]] = 1.0
        if not change.size or not np.nanmin(change) < 0.1:
            return None
        member = list(economy.model.component(name))[int(np.nanargmin(change))]
        return member[-1] if isinstance(member, tuple) else member

    floor = 0.03 * abs(float(then["ordinary_investment"]))
    if cause := _negative_volume(now, floor):
        return cause
    if _oil_outruns_capital(economy, goal):
        return Message("failure.oil_capital")
    household = collapsed("surplus")
    if baseline and household and now["population"] > now["trend"]:
        return Message("failure.population", household=household)
    runaway = _runaway_price(economy, now["home_price"] / then["home_price"])
    if baseline and (household or not (runaway or collapsed("composite_supply"))):
        keys = ["economy.gdp_growth"]
        keys += ["economy.sector_growth"] * bool(economy.base.settings.economy.sector_growth)
        symptom = Message("failure.symptom", household=household) if household else ""
        trade = ("armington", "transformation")
        rigid = all(
            any(economy.base.elasticity(e, c) < 1 for e in trade) for c in economy.model.exported
        )
        cause = Message("failure.growth_target", keys=keys)
        return sentences(cause, symptom, Message("failure.rigid_trade") if rigid else "")
    for variable in ("surplus", "composite_supply", "export_price", "rental"):
        if account := collapsed(variable):
            return Message(f"collapse.{variable}", account=account)
    if runaway:
        return Message("collapse.home_price", account=runaway)
    return Message("failure.too_large")


def _runaway_price(economy: Economy, change: Floats) -> str | None:
    """The commodity whose home price has moved over tenfold against the usual one, up or down."""
    if not change.size:
        return None
    moved = np.log(np.maximum(np.nan_to_num(change, nan=1.0), 1e-300))
    apart = np.abs(moved - np.median(moved))
    worst = int(apart.argmax())
    return list(economy.model.sold_at_home)[worst] if apart[worst] > np.log(10) else None


def _oil_outruns_capital(economy: Economy, goal: Floats) -> bool:
    """Output that is given needs capital that can move, or else other factors to replace it."""
    base, year = economy.base, economy.model
    if not base.oil_sector or base.settings.economy.capital_mobility >= 0.1:
        return False
    capital = np.array(
        [goal[at] for j, at in economy.at_each("capital").items() if j[1] in year.extracting]
    )
    return bool((np.abs(goal[economy.at("oil_output")[0]] - capital) > 0.05).any())


def _state(economy: Economy, numbers: Floats) -> dict[str, Floats]:
    return {name: value[0] for name, value in economy.observe(numbers[None], *_WATCHED).items()}


def _negative_volume(now: dict[str, Floats], floor: float) -> str | None:
    """Floors keep a cut in oil spending from doing this, so the ordinary budget is the cause."""
    if now["government_consumption"] < 0:
        return Message("failure.negative_consumption")
    if now["ordinary_investment"] < floor or min(now[name] for name in _INVESTMENTS) < -1e-9:
        return Message("failure.negative_investment")
    return None
