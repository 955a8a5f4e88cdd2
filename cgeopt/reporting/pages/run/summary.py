"""The first sheet: all that a reader with one minute needs."""

from collections.abc import Hashable

import pandas as pd

from cgeopt.reporting.blocks import Block, Paragraph, Sheet, Table
from cgeopt.reporting.charts import Lines
from cgeopt.reporting.pages.run.assumptions import scenarios_table
from cgeopt.reporting.pages.run.view import View, signed
from cgeopt.reporting.results import first_sheet


def summary_sheet(view: View) -> Sheet:
    hidden = hidden_lines(view, view.change("gdp"), "summary.alike")
    more: list[Block] = [gdp_chart(view), *hidden, scenarios_table(view)]
    return first_sheet(view.simulation, view.words, comparison_table(view), *more)


def gdp_chart(view: View) -> Lines:
    return view.chart(view.words("summary.chart"), view.change("gdp"), view.words("common.change"))


def hidden_lines(view: View, per_cent: pd.DataFrame, key: str) -> list[Paragraph]:
    """Notes on scenarios with the same path, of which a chart can show only one."""
    paths: dict[bytes, list[str]] = {}
    for scenario, change in per_cent.items():
        paths.setdefault((change.round(5) + 0.0).to_numpy().tobytes(), []).append(str(scenario))
    alike = [names for names in paths.values() if len(names) > 1 and len(view.years) > 1]
    return [Paragraph(view.words(key, scenarios=names), quiet=True) for names in alike]


def comparison_table(view: View) -> Table:
    words, gdp = view.words, view.change("gdp").loc[view.report_years]
    gain = ("", words("verdict.column"))
    columns: dict[Hashable, pd.Series] = {
        gain: view.simulation.welfare_gain.rename(view.scenario_labels)
    }
    columns |= {(words("summary.gdp"), view.heading(year)): gdp.loc[year] for year in gdp.index}
    formats = dict.fromkeys(columns, signed(gdp)) | {gain: "+0.00;-0.00;0.00"}
    rate = view.change("real_exchange_rate")
    furthest = rate.min().where(-rate.min() >= rate.max(), rate.max())
    overall = {"rate": furthest}
    if view.has_oil_money:
        overall["fund"] = view.final_fund_share
    if (debt := view.labelled(view.simulation.per_cent_of_gdp("debt")).iloc[-1]).any():
        overall["debt"] = debt
    for name, values in overall.items():
        key = (words("summary.overall", period=view.period), words(f"overall.{name}"))
        columns[key] = values
        formats[key] = "#,##0.0" if name in ("fund", "debt") else signed(values)
    return Table(
        view.by_scenario(columns),
        words("summary.table"),
        formats=formats,
        note=words("summary.note"),
    )
