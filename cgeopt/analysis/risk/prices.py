"""The oil price's departures from the planned price: x' = persistence x + shock, in logarithms."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtr

from cgeopt.errors import InputError
from cgeopt.messages import Message, did_you_mean
from cgeopt.solvers.compiled import Floats
from cgeopt.study.risk import PriceHistory
from cgeopt.study.study import Study
from cgeopt.tables.labels import label_key
from cgeopt.tables.series import SeriesTable, read_series

_FEWEST_CHANGES = 10
_MOST_VOLATILITY = 1.0
_FULL_YEAR = 0.75  # of the prices that the series' usual year has


@dataclass(frozen=True)
class PriceProcess:
    persistence: float
    volatility: float
    source: str  # where those two come from
    resampled: Floats | None = None  # shocks to draw from, sorted, with mean 0 and variance 1
    notes: tuple[str, ...] = ()

    def surprises(self, normal: Floats, years: int) -> Floats:
        """Each year's price over the planned one, whose mean is 1.

        A standard normal draw makes a year's shock. After the last, the shocks only die away.
        """
        reach = self.volatility * self.persistence ** np.arange(years)
        if self.resampled is None:
            shocks, log_mean = normal, reach**2 / 2
        else:
            count = len(self.resampled)
            shocks = self.resampled[np.minimum((ndtr(normal) * count).astype(int), count - 1)]
            log_mean = logsumexp(np.outer(reach, self.resampled), axis=1) - np.log(count)
        return np.exp(np.convolve(shocks, reach) - np.convolve(np.ones(len(shocks)), log_mean))[
            :years
        ]


# What `estimate` finds in the yearly means of Brent (US Energy Information Administration), 1987
# to 2025, less 2.5% inflation a year: 0.848 and 0.263. Undeflated, they are 0.918 and 0.267.
BRENT = PriceProcess(0.85, 0.26, Message("risk_prices.brent"))


def price_process(study: Study) -> PriceProcess:
    """Brent's process or the history's, with what the study states in place of its estimates."""
    risk = study.settings.risk
    process = BRENT if risk.history is None else _from_history(study, risk.history)
    stated = risk.model_dump(include={"persistence", "volatility"}, exclude_none=True)
    if stated:
        keys = [Message(f"risk_stated.{key}") for key in stated]
        source = Message("risk_prices.stated", source=process.source, keys=keys)
        process = replace(process, **stated, source=source)
    return replace(process, volatility=process.volatility * risk.scale)


def estimate(log_prices: Floats, source: str) -> PriceProcess:
    """Least squares of each year's log price on the year before's. A gap is NaN."""
    known = np.isfinite(log_prices[:-1] + log_prices[1:])
    before, after = log_prices[:-1][known], log_prices[1:][known]
    if len(before) < _FEWEST_CHANGES:
        counts = {"count": len(before), "fewest": _FEWEST_CHANGES}
        raise InputError(Message("risk_prices.too_short", source=source, **counts))
    before, after = before - before.mean(), after - after.mean()
    slope = before @ after / max(before @ before, 1e-20)
    persistence = float(np.clip(slope, 0, 1))
    shocks = after - persistence * before
    volatility = float(shocks.std(ddof=2))
    if not 1e-6 < volatility <= _MOST_VOLATILITY:
        raise InputError(Message("risk_prices.no_oil_price", source=source, volatility=volatility))
    clipped = Message("risk_prices.clipped", source=source, slope=slope, persistence=persistence)
    notes = (clipped,) if slope != persistence else ()
    return PriceProcess(persistence, volatility, source, np.sort(shocks) / shocks.std(), notes)


def _from_history(study: Study, history: PriceHistory) -> PriceProcess:
    file = study.locate(history.file)
    if not file.is_file():
        raise InputError(Message("risk_prices.no_file", source=study.source, file=file))
    table = read_series(file, history.sheet)
    yearly = _yearly_means(table, _column(table, history.column))
    real = np.log(yearly.to_numpy()) - np.log1p(history.inflation) * np.arange(len(yearly))
    process = estimate(real, table.source)
    notes = [*table.notes, *process.notes]
    if gaps := [str(year) for year in yearly.index[yearly.isna()]]:
        key = "risk_prices.gaps" if table.frequency else "risk_prices.blank_entries"
        notes.append(Message(key, source=table.source, gaps=gaps))
    name: str = file.name
    if table.frequency:
        first, last = yearly.first_valid_index(), yearly.last_valid_index()
        name = Message("risk_prices.span", file=name, first=first, last=last)
    else:
        notes.append(Message("risk_prices.undated", source=table.source))
    key = "risk_prices.deflated" if history.inflation else "risk_prices.real"
    source = Message(key, file=name, inflation=history.inflation)
    return replace(process, source=source, notes=tuple(notes))


def _column(table: SeriesTable, wanted: str | None) -> str:
    names = [str(name) for name in table.frame.columns]
    if wanted is None:
        if len(names) > 1:
            raise InputError(Message("risk_prices.several", source=table.source, names=names))
        return names[0]
    if found := {label_key(name): name for name in names}.get(label_key(wanted)):
        return found
    hint = did_you_mean(wanted, names)
    raise InputError(Message("risk_prices.no_column", source=table.source, name=wanted, hint=hint))


def _yearly_means(table: SeriesTable, column: str) -> pd.Series:
    """By year of the file's own calendar. A year that is only partly covered is a gap."""
    prices = table.frame[column].reset_index(drop=True)
    # Oil has closed below zero for a day, but never for a month.
    daily = table.frequency == "daily"
    for position in np.flatnonzero(prices.eq(0) if daily else prices.le(0))[:1].tolist():
        place, price = table.where(position, column), prices[position]
        raise InputError(Message("risk_prices.not_positive", place=place, price=price))
    if not table.frequency:
        return prices.set_axis(list(table.periods))
    by_year = prices.groupby([int(period[:4]) for period in table.periods])
    counts = by_year.count()
    means = by_year.mean().where(counts >= _FULL_YEAR * counts[counts > 0].median())
    return means.where(means > 0).reindex(range(means.index[0], means.index[-1] + 1))
