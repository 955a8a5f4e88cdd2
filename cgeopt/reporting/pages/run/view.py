"""A simulation as its reader sees it: under labels, in a language, with units."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cgeopt.cge.findings import decimals
from cgeopt.cge.results import FUND_FLOWS, Simulation
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Table
from cgeopt.reporting.charts import Lines
from cgeopt.reporting.writer.text import fitting_format
from cgeopt.study.scenarios import BASELINE

FEW = 4  # so many households or scenarios can each have a chart, or columns, of their own


class View:
    """Tables have a row a year and a column a scenario, unless they say otherwise."""

    def __init__(self, simulation: Simulation, words: Words) -> None:
        self.simulation, self.settings, self.words = simulation, simulation.study.settings, words
        self.years, self.report_years = simulation.years, simulation.report_years
        labels = simulation.study.labels
        self.scenario_labels = {name: words.text(label) for name, label in labels.items()}
        self.baseline = self.scenario_labels[simulation.reference]  # what is measured against
        self.scenarios = [self.scenario_labels[name] for name in simulation.compared]
        self.policies = list(self.scenario_labels.values())[1:]  # the reference too, if it is one
        self.unit = words.text(self.settings.sam.shown_unit)
        self.period = words.text(simulation.period)
        self.has_oil_money = bool(simulation.with_oil_money)

    @property
    def title(self) -> str:
        title = self.words.text(self.settings.shown_title)
        if title == self.words("common.title") and self.settings.oil.is_sector:
            return self.words("common.sector_title")
        if title == self.words("common.title") and not self.has_oil_money:
            return self.words("common.title_without_oil")
        return title

    @property
    def real_unit(self) -> str:
        return self.words("common.real_unit", unit=self.unit, year=self.year(self.years[0]))

    @cached_property
    def money_format(self) -> str:
        """Enough digits for a tenth of GDP."""
        return fitting_format([self.simulation.economy.base.gdp / 10], whole=False)

    def year(self, year: int) -> str:
        """A year for a sentence: 1421, but 'year 12' in a study with no calendar."""
        return self.words.text(year, "year")

    def heading(self, year: int) -> str:
        """A year for the head of a column."""
        bare = self.words.year(year)
        return bare if self.years[0] > 999 else f"{self.words('common.year')} {bare}"

    def name(self, variable: str) -> str:
        if self.settings.oil.is_sector and variable in ("windfall", "oil_spending"):
            return self.words(f"sector_variable.{variable}")
        return self.words(f"variable.{variable}")

    def account_labels(self, names: Iterable[str]) -> dict[str, str]:
        labels = self.simulation.economy.base.labels(names)
        return {name: self.words.text(label) for name, label in labels.items()}

    def levels(self, variable: str, item: str = "") -> pd.DataFrame:
        """With the baseline first. A variable that has items, given none, is their sum."""
        if not item and self.simulation.items(variable):
            return self.by_item(variable).T.groupby(level=0, sort=False).sum().T
        if variable in FUND_FLOWS:
            return self.labelled(self.simulation.money(variable))
        return self.labelled(self.simulation.levels(variable, item))

    def change(self, variable: str, item: str = "") -> pd.DataFrame:
        """In per cent of the baseline."""
        return self.against_baseline(self.levels(variable, item))

    def against_baseline(self, levels: pd.DataFrame) -> pd.DataFrame:
        baseline = levels[self.baseline]
        return 100 * levels[self.scenarios].sub(baseline, axis=0).div(
            baseline.abs().replace(0, np.nan), axis=0
        )

    def by_item(self, variable: str) -> pd.DataFrame:
        """Levels, with a column for each scenario and, within it, each account's label."""
        return self.labelled(self.simulation.by_item(variable))

    def change_by_item(self, variable: str) -> pd.DataFrame:
        return self.labelled(self.simulation.change_by_item(variable))

    def labelled(self, table: pd.DataFrame, every: bool = False) -> pd.DataFrame:
        """Under labels. A baseline that is not the reference is left out, unless `every`."""
        if not every and self.simulation.reference != BASELINE:
            table = table.loc[:, table.columns.get_level_values(0) != BASELINE]
        if table.columns.nlevels > 1:
            table = table.rename(columns=self.account_labels(table.columns.unique(1)), level=1)
        table = table.rename(columns=self.scenario_labels, level=0)
        return table.rename_axis(self.words("common.year"))

    @staticmethod
    def all_alike(table: pd.DataFrame) -> bool:
        return bool(np.allclose(table, table.iloc[:, :1], rtol=1e-9, atol=0))

    @cached_property
    def final_fund(self) -> pd.Series:
        """By scenario, at the end of the last year."""
        return self.levels("fund")[self.policies].iloc[-1]

    @property
    def final_fund_share(self) -> pd.Series:
        """In per cent of the scenario's own GDP in dollars, as the budget has it."""
        return self.labelled(self.simulation.per_cent_of_gdp("fund"))[self.policies].iloc[-1]

    @cached_property
    def welfare(self) -> pd.DataFrame:
        """The discounted `gain`, `baseline_spending` and `per_cent`, by scenario and household."""
        table = self.simulation.welfare
        households = self.account_labels(dict.fromkeys(table["household"]))
        keys = [table["scenario"].map(self.scenario_labels), table["household"].map(households)]
        return table.drop(columns=["scenario", "household"]).set_index(keys)

    @cached_property
    def total_welfare(self) -> pd.DataFrame:
        """The same for all households together, by scenario."""
        return self.simulation.total_welfare.rename(self.scenario_labels)

    def chart(self, title: str, data: pd.DataFrame, unit: str) -> Lines:
        return Lines(title, data, unit=unit, x_label="" if self.years[0] > 999 else data.index.name)

    def change_chart(self, variable: str) -> Lines:
        return self.chart(self.name(variable), self.change(variable), self.words("common.change"))

    def at_report_years(self, sections: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """Yearly tables as sections of one, with the report years across."""
        rows = {name: table.reindex(self.report_years).T for name, table in sections.items()}
        return pd.concat(rows).rename(columns=self.heading).rename_axis(columns=None)

    def change_table(
        self, title: str, sections: Mapping[str, pd.DataFrame], note: str = ""
    ) -> Table:
        data = self.at_report_years(sections)
        unit = self.words("common.change")
        return Table(data, title, unit=unit, formats=signed(data), heat="sign", note=note)

    def by_scenario(self, columns: Mapping[Any, pd.Series]) -> pd.DataFrame:
        """A row for each scenario."""
        table = pd.DataFrame(columns).reindex(self.policies)
        return table.rename_axis(self.words("common.scenario"))


def signed(changes: pd.DataFrame | pd.Series) -> str:
    digits = "#,##0." + "0" * decimals(changes)
    return f"+{digits};-{digits};{digits}"
