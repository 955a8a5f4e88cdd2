"""A study on two pages for a minister, as one HTML file. The local page shows the same parts."""

from html import escape
from pathlib import Path

import pandas as pd

from cgeopt.cge.findings import decimals, is_pegged
from cgeopt.cge.results import Simulation
from cgeopt.messages import Words
from cgeopt.reporting.charts import Bars, Chart
from cgeopt.reporting.pages.run.assumptions import scenarios_table
from cgeopt.reporting.pages.run.summary import comparison_table
from cgeopt.reporting.pages.run.view import View
from cgeopt.reporting.results import topical
from cgeopt.reporting.writer import html
from cgeopt.reporting.writer.html import tag
from cgeopt.reporting.writer.style import Look
from cgeopt.study.scenarios import BASELINE

_WIDTH, _HEIGHT = 340, 190  # of a chart, before it is scaled to its place
_MOST_HOUSEHOLDS = 6


def brief(simulation: Simulation, words: Words) -> str:
    """The verdict, the charts and every caution; then the findings and the main table."""
    view, style = View(simulation, words), html.style_sheet(Path(__file__).with_suffix(".css"))
    parts = [
        tag("h1", view.title),
        tag("p", words("summary.subtitle", period=view.period), "quiet"),
        tag("h3", words("brief.gains")),
        tag("p", headline(view)),
        gains(view),
        tag("h3", words("brief.paths")),
        charts(view),
        html.cautions(simulation.cautions, words),
        details(view),
        tag("h3", words("brief.rules")),
        html.findings((view.scenario_labels[name], text) for name, text in rules(view).items()),
    ]
    return (
        f'<!doctype html><html lang="{words.language}" '
        f'dir="{"rtl" if words.right_to_left else "ltr"}"><meta charset="utf-8">'
        f"<title>{escape(view.title)}</title><style>{style}</style>"
        f"<body>{''.join(parts)}</body></html>"
    )


def rules(view: View) -> dict[str, str]:
    """By scenario, what its rule does, and what else it changes."""
    said = scenarios_table(view).data.iloc[:, 0]
    return {name: said[label] for name, label in view.scenario_labels.items() if name != BASELINE}


def swatches(view: View) -> dict[str, str]:
    """By scenario, a patch of its colour."""
    pens = _look(view).pens(view.scenario_labels.values())
    return dict(zip(view.scenario_labels, map(html.swatch, pens), strict=True))


def headline(view: View) -> str:
    """The verdict, which is the first finding; or why there is none."""
    simulation = view.simulation
    said = simulation.findings[:1] if _has_verdict(view) else simulation.verdict.cautions
    return view.words.text(said, "sentences")


def _has_verdict(view: View) -> bool:
    return bool(view.simulation.welfare_gain.notna().all())


def details(view: View) -> str:
    """The other findings, and the main table."""
    words = view.words
    found = html.findings(topical(view.simulation, words)[_has_verdict(view) :])
    return tag("h3", words("summary.findings")) + found + html.table(comparison_table(view), words)


def gains(view: View, earlier: View | None = None) -> str:
    """A tile for each scenario's welfare gain, with what it was in an `earlier` result."""
    words, now = view.words, view.simulation.welfare_gain
    before = earlier.simulation.welfare_gain.dropna() if earlier else {}
    places, tiles = max(decimals(now), 2), []

    def shown(gain: float) -> str:
        sign = "+" if round(gain, places) else ""
        return "–" if pd.isna(gain) else f"\u2066{words.number(f'{gain:{sign}z.{places}f}%')}\u2069"

    patches, ranked = swatches(view), len(now) > 1 and not is_pegged(view.simulation.study)
    for name, gain in now.items():
        is_best = ranked and round(gain, places) == round(now.max(), places)
        inside = f"<span>{patches[name]}{tag('bdi', view.scenario_labels[name])}</span>"
        inside += tag("strong", shown(gain))
        if name in before:
            inside += tag("span", words("brief.pinned", gain=shown(before[name])), "quiet")
        tiles.append(f'<div class="gain{" best" * bool(is_best)}">{inside}</div>')
    return f'<div class="gains">{"".join(tiles)}</div>'


def charts(view: View, earlier: View | None = None) -> str:
    """The main charts under one legend, with an `earlier` result's lines dotted."""
    before = _charts(earlier) if earlier else {}
    plots = [
        html.with_earlier(chart, before.get(name), _look(view), _WIDTH)
        for name, chart in _charts(view).items()
    ]
    figures = "".join(html.figure(plot, view.words, _WIDTH, _HEIGHT) for plot in plots)
    return f'{html.legend(plots)}<div class="charts">{figures}</div>'


def _look(view: View) -> Look:
    return Look(view.policies, view.baseline, view.words)


def _charts(view: View) -> dict[str, Chart]:
    words, simulation = view.words, view.simulation
    found: dict[str, Chart] = {
        name: view.change_chart(name) for name in ("gdp", "real_exchange_rate")
    }
    for line in ("budget_balance", "fund", "debt"):
        shares = view.labelled(simulation.per_cent_of_gdp(line))
        if line == "debt" and not shares.any(axis=None):
            found["consumption"] = view.change_chart("consumption")
        else:
            title = words("brief.balance" if line == "budget_balance" else f"budget_line.{line}")
            found[line] = view.chart(title, shares, words("budget_sheet.of_gdp"))
    return found | {"households": _who_gains(view)}


def _who_gains(view: View) -> Bars:
    shares = pd.DataFrame({name: view.welfare["per_cent"].xs(name) for name in view.scenarios})
    title = view.words("brief.who", year=view.years[-1])
    if len(shares) > _MOST_HOUSEHOLDS:
        ranked, half = shares.mean(axis=1).sort_values(ascending=False).index, _MOST_HOUSEHOLDS // 2
        shares = shares.loc[[*ranked[:half], *ranked[-half:]]]
        title = view.words("brief.ends", year=view.years[-1])
    return Bars(title, shares, unit=view.words("brief.private"))
