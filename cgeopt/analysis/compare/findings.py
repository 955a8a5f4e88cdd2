"""What a comparison shows, and what its reader must know, in sentences worked out from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cgeopt.analysis.compare.comparison import (
    CGE,
    HEADLINE,
    LINEAR,
    NONLINEAR,
    VARIABLES,
    SideBySide,
)
from cgeopt.analysis.compare.estimates import OIL_SHOCK
from cgeopt.errors import some_of
from cgeopt.study.scenarios import BASELINE
from cgeopt.study.settings import Closure

# The linear solution will do while its error is within this share of the largest response.
ADEQUATE = 0.1
_NOISE = 1e-6  # points
_VISIBLE = 0.05  # points: what rounds to a tenth
_LONGEST_RANKING = 8


def findings(both: SideBySide) -> list[str]:
    if not any(_moves(both, model) for model in (CGE, LINEAR)):
        return ["No scenario moves GDP, consumption or investment in either model.", *_saving(both)]
    return [*_gdp(both), *_ranking(both), *_gap(both), *_signs(both), *_saving(both)]


def cautions(both: SideBySide) -> list[str]:
    """For this study in particular, after the one that always holds."""
    always = (
        "The DSGE has one good and no traded sector. It has no real exchange rate, and so cannot "
        "show the Dutch disease, its lasting loss of know-how, or which households gain."
    )
    return [always, *_size(both), *_impossible(both), *_left_out(both), *_fallbacks(both)]


def parameter_notes(both: SideBySide) -> list[str]:
    estimates = both.dsge.estimates
    if estimates.file is None:
        return []
    used = some_of(estimates.used, 8) or "nothing"
    notes = [f"From {estimates.file.name} the DSGE takes {used}."]
    if estimates.overruled:
        notes.append(
            f"The study and its SAM win over its {some_of(estimates.overruled, 13)}, so that both "
            "models keep the same parameters."
        )
    return [" ".join(notes)]


def baseline_drift(both: SideBySide) -> str:
    """The steady state keeps the SAM's shares; the CGE's baseline need not."""
    gdp, non_oil, investment = (
        both.cge.levels(name)[BASELINE] for name in ("gdp", "non_oil_gdp", "investment")
    )
    shares = {"oil": 1 - non_oil / gdp, "investment": investment / gdp}
    first, last = both.cge.years[0], both.cge.years[-1]
    moves = [
        f"{name} is {share[first]:z.1%} of GDP in {_when(first)} and {share[last]:z.1%} "
        f"in {_when(last)}"
        for name, share in shares.items()
    ]
    return (
        "Each model is measured from its own baseline, and both baselines have the same GDP. The "
        f"DSGE's keeps the SAM's shares. In the CGE's, {'; '.join(moves)}."
    )


def _when(year: int) -> str:
    """A study with no calendar counts its years from 0."""
    return str(year) if year >= 1000 else f"year {year}"


def _signed(points: float) -> str:
    return f"{points:+z.1f}" if abs(points) >= _VISIBLE else f"{points:+z.3f}"


def _size_of(points: float) -> str:
    return f"{points:,.1f}" if points >= 1 else f"{points:.2g}"


def _share(share: float) -> str:
    return f"{share:.1%}" if abs(share) >= 0.001 else f"{100 * share:z.2g}%"


def _moves(both: SideBySide, model: str) -> bool:
    return any(both.change(variable, model).abs().max().max() > _NOISE for variable in HEADLINE)


def _last_gains(both: SideBySide, model: str) -> pd.Series:
    return both.change("gdp", model).loc[both.cge.report_years[-1]]


def _gdp(both: SideBySide) -> Iterator[str]:
    cge, linear, nonlinear = (_last_gains(both, model) for model in (CGE, LINEAR, NONLINEAR))
    name = cge.abs().idxmax()
    exactly = "" if np.isnan(nonlinear[name]) else f" ({_signed(nonlinear[name])}% if nonlinear)"
    yield (
        f"In {_when(both.cge.report_years[-1])}, '{name}' changes GDP by {_signed(cge[name])}% in "
        f"the CGE and by {_signed(linear[name])}% in the linear DSGE{exactly}."
    )


def _order(gains: pd.Series) -> str:
    """Highest first, as in `a > b = c`."""
    tiers: list[list[str]] = []
    above = np.inf
    for name, gain in gains.sort_values(ascending=False).items():
        if above - gain > _NOISE:
            tiers.append([])
        tiers[-1].append(str(name))
        above = gain
    return " > ".join(" = ".join(sorted(tier)) for tier in tiers)


def _ranking(both: SideBySide) -> Iterator[str]:
    if len(both.answers) < 2:
        return
    cge, linear = (_order(_last_gains(both, model)) for model in (CGE, LINEAR))
    same, short = cge == linear, len(both.answers) <= _LONGEST_RANKING
    orders = f": {cge}" if same else f". CGE: {cge}. Linear DSGE: {linear}"
    text = (
        f"The CGE and the linear DSGE rank the scenarios {'alike' if same else 'differently'} by "
        f"GDP in that year{orders if short else ''}."
    )
    nonlinear = _last_gains(both, NONLINEAR)
    if nonlinear.notna().all() and _order(nonlinear) != linear:
        text += f" The nonlinear DSGE has {_order(nonlinear) if short else 'another order'}."
    yield f"{text} GDP leaves out the fund, so this is no ranking of welfare."


def _gap(both: SideBySide) -> Iterator[str]:
    year = both.cge.report_years[-1]
    steps = both.gap("gdp", year)
    name = (steps["cge"] - steps["dsge"]).abs().idxmax()
    step = steps.loc[name]
    if step.isna().any() or abs(step["cge"] - step["dsge"]) < _VISIBLE:
        return
    hours = f"fixing hours of work adds {_signed(step['hours'])}, " * both.dsge.flexible_hours
    yield (
        f"The widest gap in GDP in {_when(year)} is in '{name}': the CGE less the linear DSGE is "
        f"{_signed(step['cge'] - step['dsge'])} points. Solving the DSGE without the linear "
        f"approximation adds {_signed(step['approximation'])}, {hours}and all other differences "
        f"between the models add {_signed(step['rest'])}."
    )


def _signs(both: SideBySide) -> Iterator[str]:
    """For each variable, the report year and scenario in which they contradict each other most."""
    for variable in HEADLINE:
        cge, linear = (both.change(variable, m).loc[both.cge.report_years] for m in (CGE, LINEAR))
        opposed = (cge * linear < 0) & (cge.abs() >= _VISIBLE) & (linear.abs() >= _VISIBLE)
        if opposed.any(axis=None):
            year, name = (cge - linear).abs().where(opposed, 0.0).stack().idxmax()
            yield (
                f"{VARIABLES[variable]} moves in opposite directions in {opposed.sum().sum()} of "
                f"the {opposed.size} pairs of scenario and report year. In '{name}' in "
                f"{_when(year)}, it changes by {_signed(cge.at[year, name])}% in the CGE and "
                f"{_signed(linear.at[year, name])}% in the linear DSGE."
            )


def _saving(both: SideBySide) -> Iterator[str]:
    """Why a scenario that saves everything moves the economy, or fails to."""
    idle, savers = [], []
    for name, books in both.oil.items():
        if books["oil_spending"].abs().max() < 1e-12:
            idle.append(name)
        elif (books["oil_spending"] - books["fund_return"]).abs().max() < 1e-12:
            savers.append(name)
    if idle:
        why = " The fund is held abroad, and reaches the economy only through the budget."
        saved = any(both.oil[name]["fund"].any() for name in idle)
        until = _when(both.cge.years[-1])
        yield f"No oil money is spent in {some_of(idle)} up to {until}.{why if saved else ''}"
    for name in savers[:3]:
        paid = both.oil[name]["fund_return"]
        year = paid.abs().idxmax()
        yield (
            f"'{name}' spends none of the windfall. In both models, the oil money that reaches the "
            f"economy is the fund's return, paid to the budget: {_share(paid[year])} of baseline "
            f"GDP in {_when(year)}."
        )


def _size(both: SideBySide) -> Iterator[str]:
    sizes, words = both.shock_size, []
    if windfall := sizes["windfall"].max():
        words.append(f"The windfall reaches {_share(windfall)} of baseline GDP in size.")
        if np.isfinite(times := sizes["usual_shocks"].max()):
            usual = both.dsge.estimates.own[OIL_SHOCK]
            words.append(
                f"That is {times:,.{1 if times >= 0.1 else 4}f} times the DSGE's usual shock, a "
                f"passing change of {_share(usual)} in oil revenue."
            )
    words += _linear_error(both)
    if words:
        yield " ".join(words)
    if failed := [name for name, answer in both.answers.items() if answer.nonlinear is None]:
        yield (
            f"No nonlinear solution of the DSGE was found for {some_of(failed)}. The shock may be "
            "more than its economy can bear: do not rely on the linear figures there."
        )


def _linear_error(both: SideBySide) -> Iterator[str]:
    errors = both.shock_size[list(HEADLINE)].max()
    largest = pd.Series({v: both.change(v, NONLINEAR).abs().max().max() for v in HEADLINE})
    relative = (errors / largest)[largest > _NOISE]
    if relative.empty:
        return
    worst = relative.idxmax()
    complete = all(answer.nonlinear is not None for answer in both.answers.values())
    label = "GDP" if worst == "gdp" else worst
    if relative[worst] > ADEQUATE:
        yield (
            f"The shock is too large for a linear model: the linear solution misses the nonlinear "
            f"one by up to {_size_of(errors[worst])} points in {label}, whose largest response is "
            f"{_size_of(largest[worst])}%. For the size of the DSGE's effects, read its nonlinear "
            "line."
        )
    elif complete:
        yield (
            f"A linear model suits this shock: in GDP, consumption and investment its error is "
            f"within {ADEQUATE:.0%} of the largest response."
        )


def _impossible(both: SideBySide) -> Iterator[str]:
    table = both.table
    below = table[(table["model"] != CGE) & (table["value"] < -1e-9 * table["baseline"].abs())]
    if len(below):
        what = ", ".join(VARIABLES[name] for name in below["variable"].unique())
        yield (
            f"The DSGE has no floor at zero, and falls below it in "
            f"{some_of(below['scenario'].unique())}, first in {_when(below['year'].min())} "
            f"({what}). No economy could follow that path."
        )


def _left_out(both: SideBySide) -> Iterator[str]:
    settings = {scenario.name: scenario.settings for scenario in both.study.scenarios}
    if shocked := [name for name, each in settings.items() if each.shocks]:
        kinds = dict.fromkeys(shock.on for name in shocked for shock in settings[name].shocks)
        yield (
            f"In {some_of(shocked)} the models answer different questions. The CGE bears the "
            f"study's shocks ({', '.join(kinds)}); the DSGE gets only the oil money."
        )
    usual = Closure()
    for key in ("investment", "government", "exchange_rate", "labour"):
        chosen = {name: getattr(each.closure, key) for name, each in settings.items()}
        if others := {name: x for name, x in chosen.items() if x != getattr(usual, key)}:
            yield (
                f'closure.{key} = "{next(iter(others.values()))}" applies to the CGE alone, in '
                f"{some_of(others)}."
            )
    if fixed := [name for name, each in settings.items() if not each.ramsey]:
        yield (
            f"The CGE's households do not look ahead in {some_of(fixed)}. The DSGE's always do, so "
            "the two models follow different rules for saving."
        )
    if some := [
        n for n, each in settings.items() if each.ramsey and each.economy.ramsey_households
    ]:
        yield (
            f"In {some_of(some)}, only economy.ramsey_households look ahead in the CGE. In the "
            "DSGE all households do."
        )


def _fallbacks(both: SideBySide) -> Iterator[str]:
    dsge, study = both.dsge, both.study
    if lent := [each.name for each in study.scenarios if each.settings.spending.private_investment]:
        yield (
            f"In {some_of(lent)}, oil money for private investment acts in the DSGE as a transfer: "
            "its households cut their own investment until the total is what they want."
        )
    if not dsge.shares.oil:
        yield (
            "The study has no oil activity with value added, so GDP and non-oil GDP are the same. "
            "Name any in oil.activities."
        )
    if not dsge.shares.labour:
        yield "No non-oil activity pays labour, so hours of work play no part in the DSGE."
    economy, years = study.settings.economy, both.cge.years[1:]
    for name, rate in (("eta", economy.gdp_growth), ("nu", economy.population_growth)):
        if years and np.ptp(rate.over(years)):
            shared = both.common.shared[name]
            yield (
                f"{shared.source} varies by year. The DSGE's steady state has its mean, "
                f"{shared.stated:.2%} a year."
            )
    if any(scenario.settings.public_capital.favours for scenario in study.scenarios):
        yield (
            "The DSGE has one non-oil sector, so public_capital.favours enters as a mean, weighted "
            "by value added."
        )
