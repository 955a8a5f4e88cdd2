"""Poverty and inequality among people."""

import pandas as pd

from cgeopt.cge.poverty_findings import gini_moves, people_decimals
from cgeopt.reporting.blocks import Block, Grid, Paragraph, Sheet, Table
from cgeopt.reporting.pages.run.view import View

_MEASURES = ("people", "headcount", "gap", "gini")


def poverty_sheet(view: View) -> Sheet | None:
    words, people = view.words, view.simulation.people
    if people is None:
        return None
    digits = "#,##0." + "0" * people_decimals(view.simulation)
    poor, share, gap, gini = (words(f"poverty_title.{name}") for name in _MEASURES)
    levels = {
        poor: view.levels("poor_people"),
        share: 100 * view.levels("poverty_headcount"),
        gap: 100 * view.levels("poverty_gap"),
        gini: view.levels("gini"),
    }
    said = list(map(words.text, [*people.basis, *people.details]))
    if not gini_moves(view.simulation):
        del levels[gini]
        said.append(words("poverty.no_inequality"))
    table, formats = view.at_report_years(levels), {poor: digits, share: "0.0", gap: "0.00"}
    rows = {row: formats.get(row[0], "0.000") for row in table.index}
    blocks: list[Block] = [
        Paragraph(" ".join(said)),
        Grid(
            [
                view.chart(name, levels[name], "")
                for name in (share, gini if gini in levels else gap)
            ]
        ),
        Table(table, row_formats=rows),
        *_by_group(view, digits),
        Paragraph(words("poverty.method"), quiet=True),
    ]
    return Sheet(words("poverty.sheet"), blocks, words("poverty.title"))


def _by_group(view: View, digits: str) -> list[Table]:
    words, year = view.words, view.report_years[-1]
    poor = view.by_item("group_poor_people").loc[year]
    before = poor[view.baseline]
    first, change = (words("poverty.poor"), view.baseline), words("poverty_title.change")
    columns = {(change, name): poor[name] - before for name in view.scenarios}
    table = Table(
        pd.DataFrame({first: before, **columns}).rename_axis(words("welfare.household")),
        words("poverty.by_group", year=view.year(year)),
        unit=words("unit.million_people"),
        formats={first: digits, **dict.fromkeys(columns, f"+{digits};-{digits};{digits}")},
    )
    return [table] if len(before) > 1 else []
