"""What a risk analysis shows, what to beware of, and what it assumed, in sentences."""

from collections.abc import Iterator

from cgeopt.analysis.risk.results import RiskAnalysis
from cgeopt.errors import some_of
from cgeopt.fund.rules import MovingAverage, NoWindfall

_FEW_PATHS = 200


def findings(analysis: RiskAnalysis) -> Iterator[str]:
    summary = analysis.summary.dropna(subset="welfare").sort_values("welfare", ascending=False)
    best, leader = summary.index[0], summary.iloc[0]
    failed = f" But it fails on {leader['failed_paths']:,.0f} of the paths."
    yield (
        f"'{best}' gives the highest welfare, worth a sure {leader['welfare']:+z.2f}% of "
        f"consumption in every year. With no risk it would give "
        f"{leader['planned_welfare']:+z.2f}%.{failed * bool(leader['failed_paths'])}"
    )
    if len(summary) < 2 or not analysis.uncertain:
        return
    gap, error = summary[["behind_best", "behind_best_error"]].iloc[1]
    verdict = "more" if gap > 2 * error else "no more"
    yield f"'{summary.index[1]}' is next, {gap:.2f} points behind: {verdict} than chance explains."
    if (planned := summary["planned_welfare"].idxmax()) != best and gap > 2 * error:
        yield f"Risk changes the winner: with no risk, '{planned}' would come first."
    worst = summary["worst_welfare"]
    yield (
        f"On their worst 5% of paths, the rules give from {worst.min():+z.1f}% "
        f"('{worst.idxmin()}') to {worst.max():+z.1f}% ('{worst.idxmax()}')."
    )
    swings = summary["spending_volatility"]
    if swings.max() - swings.min() > 0.005:
        yield (
            f"Oil spending is steadiest under '{swings.idxmin()}', with unplanned changes of "
            f"{swings.min():.2f}% of GDP a year, and least steady under '{swings.idxmax()}', "
            f"with {swings.max():.2f}%."
        )
    dry = summary["chance_dry"].dropna().sort_values(ascending=False)
    if dry.any():
        chances = ", ".join(f"'{name}' {chance:.0%}" for name, chance in dry.head(6).items())
        yield f"The chance that the fund runs dry at least once by {analysis.years[-1]}: {chances}."


def cautions(analysis: RiskAnalysis) -> Iterator[str]:
    if len(failures := analysis.failures):
        counts = failures["scenario"].value_counts(sort=False)
        listed = ", ".join(f"'{name}' on {count:,}" for name, count in counts.items())
        yield (
            f"Some of the {analysis.paths:,} paths have no solution: {listed}. They count as the "
            "worst that any rule met, so the true figures may be worse still. Most often, "
            f"{failures['cause'].mode()[0]}"
        )
        if late := int((failures["year"] > analysis.years[-1]).sum()):
            yield (
                f"Failures after {analysis.years[-1]}, in years solved only to score welfare: "
                f"{late:,} of {len(failures):,}. A lower risk.extra_years avoids them."
            )
    if not analysis.uncertain:
        yield "Nothing is uncertain, so there is one path: that of 'run' with fixed saving."
    elif analysis.paths < _FEW_PATHS:
        yield "So few paths say little about the worst 5%. Use 1,000 or more."
    yield from _about_the_study(analysis)
    last = analysis.last_scored_year
    if last < analysis.years[-1] + analysis.futures.risk.extra_years:
        yield (
            f"Welfare is scored only to {last}, because the model has no solution much later, so "
            "the horizon may sway it. A lower economy.gdp_growth usually lets it run further."
        )
    yield from analysis.notes


def _about_the_study(analysis: RiskAnalysis) -> Iterator[str]:
    scenarios, funds = analysis.study.scenarios, analysis.planned("fund")
    safe = [s.name for s in scenarios if funds[s.name].any() and not s.settings.fund.volatility]
    if safe and analysis.uncertain:
        yield (
            f"The fund's return is taken as certain, which favours {some_of(safe)}. "
            "To make it random, give fund.volatility or fund.portfolio."
        )
    if sheltered := [s.name for s in scenarios if isinstance(s.rule, NoWindfall)]:
        yield f"With no windfall, {some_of(sheltered)} meets no oil-price risk at all."
    first = scenarios[0].settings
    if any((s.settings.oil, s.settings.shocks) != (first.oil, first.shocks) for s in scenarios):
        yield "The scenarios differ in their oil or their shocks, so more than rules are ranked."


def assumptions(analysis: RiskAnalysis) -> Iterator[str]:
    futures, settings = analysis.futures, analysis.study.settings
    prices, risk = futures.prices, futures.risk
    yield (
        f"Every rule meets the same {analysis.paths:,} paths (seed {risk.seed}). No one foresees "
        "them: budgets see only this year's price, and saving rates are fixed."
    )
    yield (
        f"From {analysis.years[0] + futures.first}, the oil price has yearly shocks of "
        f"{prices.volatility:.0%}, of which {prices.persistence:.0%} lasts into the next year "
        f"({prices.source}). The study's price is the mean, so the median lies below it."
    )
    funds = {"": settings.fund} | {
        f" of '{scenario.name}'": scenario.settings.fund
        for scenario in analysis.study.scenarios
        if scenario.settings.fund != settings.fund
    }
    for whose, fund in funds.items():
        yield (
            f"The fund{whose} earns {fund.rate:.1%} a year on average, with a volatility of "
            f"{fund.volatility * risk.scale:.1%}. The budget gets the average."
        )
    for scenario in analysis.study.scenarios:
        if isinstance(scenario.rule, MovingAverage):
            yield (
                f"'{scenario.name}' budgets on the mean price of the last {scenario.rule.window} "
                "years, saves what comes in beyond that, and draws on the fund when less does."
            )
    if futures.sanction_chance:
        spell = risk.sanctions
        yield (
            f"A sanction spell starts with a chance of {futures.sanction_chance:.0%} a year, and "
            f"lasts {spell.years:g} years on average. In it, {spell.oil_exports:.0%} of oil is "
            f"sold, other exports lose {spell.export_cost:.0%} of their price, and imports cost "
            f"{spell.import_cost:.0%} more."
        )
    yield (
        "In a bust the windfall turns negative, and spending is cut. Once investment is down to "
        f"{settings.spending.investment_floor:.0%} of its ordinary level, the rest of the cut "
        "falls on government and household consumption alike."
    )
    yield (
        "Welfare is the sure rise in consumption, in every year, that households would value as "
        f"much as the rule's prospects. It is discounted at {settings.economy.time_preference:.1%} "
        f"a year and scored to {analysis.last_scored_year}, whose gain is taken to go on: so the "
        "fund and the capital that a rule leaves are counted."
    )
