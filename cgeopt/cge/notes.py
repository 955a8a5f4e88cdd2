"""What a reader of the results should be told about the study and its solution."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cgeopt.accounts.sam import Role
from cgeopt.cge.baseline import in_distress, last_solved_year
from cgeopt.cge.blocks.production import CLOSED
from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import swinging
from cgeopt.cge.path import SolvedPath
from cgeopt.errors import some_of
from cgeopt.study.scenarios import BASELINE, Scenario
from cgeopt.study.study import Study

# By kind. `scenarios` and `accounts` are lists of names.
TEXTS: Mapping[str, str] = {
    "report_years": "Report years outside the study are left out: {years}.",
    "no_windfall": "With no windfall and no shock, {scenarios} can only repeat the baseline.",
    "short_lookahead": (
        "The baseline fails soon after the last year, so savers look only {count} years past it. "
        "Treat the last years with care."
    ),
    "share_over_price": (
        "oil.windfall_gdp_share sets the windfall in {scenarios}: oil.price and oil.production are "
        "not used there."
    ),
    "oil_counted_twice": (
        "All oil revenue counts as windfall in {scenarios}, though the SAM already holds oil "
        "exports. Give oil.baseline_revenue, unless oil.production is only the new oil."
    ),
    "portfolio": "The fund's real return, {rate:.2%} a year, is that of the portfolio {name}.",
    "portfolio_caution": "About the fund's portfolio: {text}",
    "fixed_investment": (
        "Investment is fixed in {scenarios}, so saving rates adjust to pay for it, and there is no "
        "Ramsey saving."
    ),
    "fixed_exchange_rate": (
        "The exchange rate is fixed in {scenarios}, so foreign saving adjusts. The model neither "
        "repays it nor pays interest on it, so read welfare beside the change in foreign saving."
    ),
    "strained_baseline": (
        "In the baseline, by {year}, {accounts} lose over half their spending beyond subsistence "
        "per head. Check the growth rates: later results compare with an economy in distress."
    ),
    "swinging": (
        "Investment in {accounts} swings up and down ever more widely in the baseline, because "
        "installed capital cannot move. Set economy.capital_mobility = 0.1."
    ),
    "dissaving": (
        "{accounts} dissave in the SAM, so they spend more than each transfer that they get. This "
        "overstates the gain in consumption in {scenarios}."
    ),
    "sanctions_without_oil": (
        "No exports come from oil.activities, so the cut in oil exports in {scenarios} lowers only "
        "the windfall."
    ),
    "closed": "{accounts} cannot cover costs in {scenarios}, and close (first in {year}).",
    "negative_consumption": (
        "In {scenarios}, from {year}, the demand system gives {accounts} a negative purchase of "
        "some good. Treat their results with care, or lower the highest income elasticities."
    ),
    "overemployment": (
        "The fixed real wage raises employment above the baseline's by up to {excess:.1%} in "
        "{scenarios}. That is possible only if so many are out of work."
    ),
}


@dataclass(frozen=True)
class Note:
    kind: str
    facts: Mapping[str, Any]

    def __str__(self) -> str:
        lists = {key: some_of(each) for key, each in self.facts.items() if isinstance(each, list)}
        return TEXTS[self.kind].format(**{**self.facts, **lists})


def study_notes(
    economy: Economy, study: Study, paths: Mapping[str, SolvedPath]
) -> tuple[Note, ...]:
    reported = study.settings.years.final - study.settings.years.base + 1
    return (*_about_settings(economy, study, paths), *_about_solutions(economy, paths, reported))


def _about_settings(
    economy: Economy, study: Study, paths: Mapping[str, SolvedPath]
) -> Iterator[Note]:
    base = economy.base
    years = study.settings.years
    shortened = "years.last" in study.changes and "years.report" not in study.changes
    if (dropped := sorted(set(years.report) - set(years.shown))) and not shortened:
        yield Note("report_years", {"years": ", ".join(map(str, dropped))})
    if (solved := int(paths[BASELINE].plan.years[-1])) < last_solved_year(economy.study):
        yield Note("short_lookahead", {"count": solved - years.final})
    funds = (scenario.settings.fund for scenario in study.scenarios)
    for name, rate in {fund.portfolio: fund.rate for fund in funds if fund.portfolio}.items():
        yield Note("portfolio", {"name": name, "rate": rate})

    yield from (Note("portfolio_caution", {"text": text}) for text in study.portfolio_cautions)

    def idle(scenario: Scenario) -> bool:
        books = paths[scenario.name].ledger
        flows = (books.windfall, books.balance, books.spending) if books else ()
        money = any(any(flow[: years.final - years.base + 1]) for flow in flows)
        return not (money or scenario.settings.shocks)

    def counted_twice(scenario: Scenario) -> bool:
        oil = scenario.settings.oil
        from_barrels = oil.production is not None and oil.windfall_gdp_share is None
        exported = any(base.markets[c].exports for c in base.oil_commodities)
        return from_barrels and exported and "baseline_revenue" not in oil.model_fields_set

    dissaving = [h for h in economy.tastes if base.cell(base.investment, h) < 0]
    applies = {
        "no_windfall": idle,
        "share_over_price": lambda s: s.settings.oil.windfall_gdp_share and s.settings.oil.price,
        "oil_counted_twice": counted_twice,
        "fixed_investment": lambda s: (
            s.settings.economy.saving == "ramsey" and not s.settings.ramsey
        ),
        "fixed_exchange_rate": lambda s: s.settings.closure.exchange_rate == "fixed",
        "dissaving": lambda s: dissaving and s.settings.spending.transfers,
        "sanctions_without_oil": lambda s: (
            not base.oil_commodities
            and any(shock.on == "oil_exports" for shock in s.settings.shocks)
        ),
    }
    for kind, test in applies.items():
        if names := [scenario.name for scenario in study.scenarios if test(scenario)]:
            accounts = {"accounts": dissaving} if kind == "dissaving" else {}
            yield Note(kind, {"scenarios": names, **accounts})


def _about_solutions(
    economy: Economy, paths: Mapping[str, SolvedPath], count: int
) -> Iterator[Note]:
    base, year = economy.base, economy.model
    names = ("activity_level", "surplus", "consumer_price", "population", "employment")
    seen = {name: economy.observe(path.numbers[:count], *names) for name, path in paths.items()}
    first_year = base.settings.years.base

    def note(kind: str, accounts: Sequence[str], found: Mapping[str, Any]) -> Iterator[Note]:
        anywhere = np.any(list(found.values()), axis=0)
        if anywhere.any():
            facts = {
                "scenarios": [name for name, each in found.items() if each.any()],
                "accounts": [a for a, hit in zip(accounts, anywhere.any(0), strict=True) if hit],
                "year": first_year + int(anywhere.any(axis=1).argmax()),
            }
            yield Note(kind, facts)

    closed = {name: values["activity_level"] < CLOSED for name, values in seen.items()}
    yield from note("closed", list(year.marketing), closed)

    if activities := swinging(economy, paths[BASELINE].numbers):
        yield Note("swinging", {"accounts": activities})
    strained = in_distress(economy, paths[BASELINE])[:count]
    yield from note("strained_baseline", list(economy.tastes), {BASELINE: strained})

    goods, tastes = list(year.consumer_goods), economy.tastes.values()
    gamma = np.array([[taste.subsistence.get(g, 0.0) for g in goods] for taste in tastes])
    beyond = np.array([[t.marginal_share.get(g, 0.0) * t.surplus for g in goods] for t in tastes])
    negative = {
        name: (
            gamma * values["population"][:, None, None]
            + beyond * values["surplus"][:, :, None] / values["consumer_price"][:, None, :]
            < 0
        ).any(axis=2)
        for name, values in seen.items()
    }
    yield from note("negative_consumption", list(economy.tastes), negative)

    labour = [base.role[f] is Role.LABOUR for f in year.mobile_factors]
    excess = {
        name: (values["employment"][:, labour] / values["population"][:, None]).max(initial=1) - 1
        for name, values in seen.items()
    }
    if stretched := [name for name in excess if excess[name] > 0.01]:
        yield Note(
            "overemployment", {"scenarios": stretched, "excess": float(max(excess.values()))}
        )
