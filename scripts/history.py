"""Sets the model beside what happened, and rewrites the tables of docs/methods/history.md.

    python -m scripts.history [DATA_FOLDER]

`study_of` holds every setting, and reads nothing that `record` reads after the base year. The
settings were fixed before any outcome was seen. Do not change one to improve a score.
"""

import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cgeopt.accounts.sam import Sam
from cgeopt.cge.baseline import solve_baseline
from cgeopt.cge.economy import Economy
from cgeopt.cge.path import SolvedPath
from cgeopt.countries.build import build
from cgeopt.countries.figures import Figures, shipped
from cgeopt.countries.library import find
from cgeopt.countries.sectors import sector_of, with_resource
from cgeopt.countries.table import NationalTable, read_table
from cgeopt.files import atomic_file
from cgeopt.fund.ledger import FundPolicy, keep_books
from cgeopt.fund.revenue import OilRevenue
from cgeopt.fund.rules import StatedPath
from cgeopt.study.study import Study, study_from
from cgeopt.study.yearly import Yearly, growth_index
from cgeopt.tables.workbook import read_sheet
from scripts.country_library import country_figures

ROOT = Path(__file__).resolve().parents[1]
DATA, PAGE = ROOT.parent / "shared" / "data" / "world", ROOT / "docs/methods/history.md"
COUNTRIES = ("NOR", "SAU", "KAZ", "RUS")
BASE, LAST = 2005, 2015
YEARS = np.arange(BASE, LAST + 1)
GROUPS = {
    "Manufacturing": ("food", "manufacturing", "refining", "chemicals", "metals", "machinery"),
    "Construction": ("construction",),
    "Services": ("trade", "transport", "services", "housing", "public"),
}
EXCHANGE_RATE = "Real exchange rate"
TIE = 0.1  # errors within this share of each other are called equal
FASTEST = 0.2999  # just inside the range of the keys of [budget]
FUND_YEARS = np.arange(2000, 2019)  # that have both flows and returns in kroner


@cache
def _csv(file: Path) -> pd.DataFrame:
    return pd.read_csv(file)


def _series(data: Path, name: str, code: str) -> pd.DataFrame:
    rows = _csv(data / "series" / f"{name}.csv")
    return rows[rows["iso3"] == code].set_index("year").reindex(YEARS)


def _norway(data: Path) -> pd.DataFrame:
    return _csv(data / "funds" / "norway_gpfg.csv").set_index("year")


def national_table(data: Path, code: str, year: int) -> NationalTable:
    rows = _csv(data / "input-output" / "oecd2018_value_added.csv")
    own = rows[(rows["iso3"] == code) & (rows["year"] == year)]
    parts = own.pivot(index="component", columns="industry", values="value")
    return read_table(read_sheet(data / f"input-output/oecd2018_domimp/{code}{year}dom.csv"), parts)


def real_spending(data: Path, code: str) -> pd.Series:
    """The general government's, over consumer prices. No exchange rate enters it."""
    weo = _series(data, "imf_weo_2025_10", code)
    spent = weo["GGX_NGDP"] * weo["NGDP"] / weo["PCPI"]
    for year in YEARS[1:]:  # a rise that no study may state is finished in the next year
        spent[year] = min(spent[year], (1 + FASTEST) * spent[year - 1])
    return spent / spent[BASE]


def study_of(data: Path, code: str) -> tuple[Study, Sam]:
    """The library's rules on the base year's table, with the budget's recorded spending.

    The builder already takes oil's price and volume, population and growth from the record.
    """
    table, duty = national_table(data, code, BASE), shipped("choices")[code].get("oil_export_duty")
    series = country_figures(data, code, BASE)
    figures = Figures(code, BASE, resource="oil", oil_export_duty=bool(duty), **series)
    if code == "NOR":  # the only one whose oil revenue in the base year is at hand
        books = _norway(data).loc[BASE]
        revenue = books["net_petroleum_cash_flow"]
        figures = replace(
            figures,
            state_revenue=revenue / _series(data, "imf_weo_2025_10", code).at[BASE, "NGDP"],
            spent_share=round(-books["non_oil_balance"] / revenue, 2),
            sources=dict.fromkeys(("state_revenue", "spent_share"), "Statistics Norway"),
        )
    built = build(table, figures, code)
    keys = built.keys | {"years": {"base": BASE, "last": LAST, "lookahead": 0}}
    keys["oil"] = {k: v for k, v in keys["oil"].items() if k not in ("reserves", "decline")}

    # Every kind of spending grows as the total did. [budget] has no key for investment, so what
    # that adds to its trend comes from abroad, as the fund's money does.
    spent, economy = real_spending(data, code), study_from(keys, PAGE, {}).settings.economy
    growth = _by_year(spent.pct_change().dropna())
    keys["budget"] = {"consumption_growth": growth, "transfers_growth": growth}
    invested = keys["public_capital"]["investment_share"] * table.cells["investment"].sum()
    inflow = invested / table.gdp * (spent / growth_index(economy.gdp_growth, YEARS) - 1)
    inflow += (economy.foreign_saving or Yearly((0.0,))).over(YEARS)
    keys["economy"] = keys["economy"] | {"foreign_saving": _by_year(inflow)}
    return study_from(keys, PAGE, {}), built.sam


def _by_year(values: pd.Series) -> dict[str, float]:
    return {str(year): float(value) for year, value in values.items()}


def _measures(added: pd.DataFrame, imports: Any, dearness: Any) -> pd.DataFrame:
    """Per cent of value added outside oil, since oil's given price alone moves shares of GDP."""
    non_oil = added.drop(columns="oil").sum(axis=1)
    parts = {name: added[list(sectors)].sum(axis=1) for name, sectors in GROUPS.items()}
    shares = pd.DataFrame(parts | {"Imports": imports}).div(non_oil, axis=0)
    shares.insert(0, EXCHANGE_RATE, np.asarray(dearness) / np.asarray(dearness)[0])
    return 100 * shares


def record(data: Path, code: str) -> pd.DataFrame:
    """By year, at current prices. The exchange rate is by consumer prices, and up is dearer."""
    tables = [national_table(data, code, year) for year in YEARS]
    sectors = sector_of(tables[0], with_resource(tables[0], Figures(resource="oil")), False)
    added = pd.DataFrame([table.value_added.groupby(sectors).sum() for table in tables], YEARS)
    dearness = _series(data, "wdi", code)["PX.REX.REER"]
    if dearness.isna().any():  # there is no effective rate, so it is against the dollar alone
        dearness = (
            _series(data, "pwt110", code)["pl_con"] / _series(data, "pwt110", "USA")["pl_con"]
        )
    return _measures(added, [table.imports for table in tables], dearness)


def solved(data: Path, code: str) -> tuple[Economy, SolvedPath]:
    economy = Economy(*study_of(data, code))
    return economy, solve_baseline(economy)


def modelled(economy: Economy, path: SolvedPath) -> pd.DataFrame:
    """The same measures as `record`."""
    base = economy.base

    def seen(name: str) -> Mapping[Any, Any]:
        values = economy.observe(path.numbers, name)[name].reshape(len(YEARS), -1)
        return dict(zip(economy.model.component(name), values.T, strict=True))

    added, price = dict(seen("activity_tax_paid")), seen("factor_price")
    for (factor, activity), used in seen("factor_use").items():
        paid = base.cell(factor, activity) * price[factor, activity] * used
        added[activity] = added[activity] + paid
    border = seen("border_import_price")
    imports = sum(base.markets[c].imports * border[c] * m for c, m in seen("imports").items())
    by_sector = pd.DataFrame(added, YEARS).rename(columns=lambda name: name.removeprefix("a-"))
    return _measures(by_sector, imports, seen("numeraire")[None] / seen("exchange_rate")[None])


def scores(actual: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    """A row a measure. Means and root mean square errors are over the years after the first."""
    start, later = actual.iloc[0], actual.iloc[1:]
    error = ((model.iloc[1:] - later) ** 2).mean() ** 0.5
    naive = ((later - start) ** 2).mean() ** 0.5
    closer = np.select(
        [error < (1 - TIE) * naive, naive < (1 - TIE) * error], ["model", "no change"], "neither"
    )
    return pd.DataFrame(
        {
            f"In {BASE}": start,
            "Actual mean": later.mean(),
            "Model's mean": model.iloc[1:].mean(),
            "Model's error": error,
            "Error of no change": naive,
            "Closer": closer,
        }
    )


def fund_by_ledger(
    opening: float, revenue: pd.Series, spent: pd.Series, returns: pd.Series
) -> pd.Series:
    """The balance at each year's end, from the ledger that every study uses."""
    years, ones = revenue.index, np.ones(len(revenue))
    oil = OilRevenue(int(years[0]), 0, ones > 0, ones, revenue.to_numpy(), 0.0, ones, ones, ones)
    rule = StatedPath(amounts=Yearly(tuple(spent), tuple(years)))
    books = keep_books(FundPolicy(rule, oil, 0.0, opening, returns=returns.to_numpy()))
    return pd.Series(books.balance, years)


def norways_fund(data: Path) -> pd.DataFrame:
    """In billion kroner. It starts once, and is never set back to the record."""
    books = _norway(data).loc[FUND_YEARS]
    opening = _norway(data).at[FUND_YEARS[0] - 1, "market_value_end"]
    revenue, returns = books["net_petroleum_cash_flow"], books["return_nok_pct"] / 100
    columns = {"Recorded": books["market_value_end"]}
    for name, spent in (
        ("revenue less the deficit", -books["non_oil_balance"]),
        ("recorded deposits", revenue - books["net_allocation_to_fund"]),
    ):
        columns[f"Model, from {name}"] = fund_by_ledger(opening, revenue, spent, returns)
    return pd.DataFrame(columns)


def _markdown(rows: list[list[str]], aligned: str) -> str:
    lines = [f"| {' | '.join(row)} |" for row in rows]
    rule = "|".join({"l": "---", "r": "--:"}[side] for side in aligned)
    return "\n".join([lines[0], f"|{rule}|", *lines[1:]])


def economies_table(scored: Mapping[str, pd.DataFrame]) -> str:
    every = pd.concat(scored)
    rows = [["Country", "Measure", *every.columns]]
    for (code, measure), (*figures, closer) in every.iterrows():
        rows.append([find(code).name, measure, *(f"{x:.1f}" for x in figures), closer])
    count = every["Closer"].value_counts().reindex(["model", "no change", "neither"], fill_value=0)
    said = "Of {} comparisons, the model wins {}, loses {} and ties {}."
    return f"**{said.format(len(every), *count)}**\n\n{_markdown(rows, 'llrrrrrl')}"


def fund_table(fund: pd.DataFrame) -> str:
    gaps = 100 * (fund.iloc[:, 1:].div(fund["Recorded"], axis=0) - 1)
    rows = [["End of", *fund.columns]]
    for year in fund.index[::3]:
        ledgers = (f"{fund.at[year, name]:,.0f} ({gaps.at[year, name]:+.1f}%)" for name in gaps)
        rows.append([str(year), f"{fund.at[year, 'Recorded']:,.0f}", *ledgers])
    widest = (
        f"{gaps.at[year, name]:+.1f}% in {year}" for name, year in gaps.abs().idxmax().items()
    )
    return _markdown([*rows, ["Widest gap", "", *widest]], "lrrr")


def with_table(page: str, name: str, table: str) -> str:
    """The page, with the table between the comments of that name."""
    before, _, after = re.split(f"<!-- /?{name} -->", page)
    return f"{before}<!-- {name} -->\n\n{table}\n\n<!-- /{name} -->{after}"


def main(data: Path = DATA) -> None:
    scored = {code: scores(record(data, code), modelled(*solved(data, code))) for code in COUNTRIES}
    page = with_table(PAGE.read_text(encoding="utf-8"), "economies", economies_table(scored))
    page = with_table(page, "fund", fund_table(norways_fund(data)))
    with atomic_file(PAGE) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
