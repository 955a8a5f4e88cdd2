"""The `cgeopt portfolio` command."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cgeopt.cli.console import progress_bar, say, show_table, warn
from cgeopt.errors import InputError
from cgeopt.files import check_writable

if TYPE_CHECKING:
    from cgeopt.portfolio import Choice

app = typer.Typer(no_args_is_help=True)

Text = str | None
Texts = list[str] | None
_MOST_ROWS = 25


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


@app.command()
def portfolio(
    files: Annotated[
        Texts,
        typer.Argument(
            metavar="[FILE]...",
            help="Tables of prices (dates first, then a column for each asset), a TOML problem, "
            "or an example: tayebi (the default), iran or iran-dollars.",
            show_default=False,
        ),
    ] = None,
    target_return: Annotated[Text, _option("X", "The return a year, as 0.08 or 8%.")] = None,
    objective: Annotated[Text, _option("NAME", "Minimise variance (default) or cvar.")] = None,
    confidence: Annotated[Text, _option("X", "Of CVaR; by default 0.95.")] = None,
    shrink: Annotated[bool, typer.Option("--shrink", help="Use Ledoit-Wolf shrinkage.")] = False,
    short_sales: Annotated[
        bool, typer.Option("--short-sales", help="Allow weights below zero.")
    ] = False,
    max_weight: Annotated[Text, _option("X", "A cap on every asset.")] = None,
    floors: Annotated[
        Texts, _option("NAME=X", "A minimum for an asset, or a group such as a+b.", "--min")
    ] = None,
    caps: Annotated[Texts, _option("NAME=X", "A cap on an asset or a group.", "--max")] = None,
    current: Annotated[Texts, _option("NAME=X,...", "Today's allocation, to compare.")] = None,
    oil: Annotated[Text, _option("COLUMN", "The oil price, in dollars.")] = None,
    oil_wealth: Annotated[
        float | None, _option("K", "Count oil in the ground, worth K times the fund.")
    ] = None,
    sheet: Annotated[Text, _option("NAME", "The workbook's sheet.")] = None,
    values: Annotated[Text, _option("KIND", "prices, returns or percent-returns.")] = None,
    only: Annotated[Texts, _option("NAME", "Hold only this asset; may be repeated.")] = None,
    exclude: Annotated[Texts, _option("NAME", "Leave this out; may be repeated.")] = None,
    start: Annotated[Text, _option("DATE", "Use no earlier price.")] = None,
    end: Annotated[Text, _option("DATE", "Use no later price.")] = None,
    frequency: Annotated[Text, _option("NAME", "weekly, monthly, quarterly or yearly.")] = None,
    periods_per_year: Annotated[float | None, _option("N", "By default, from the dates.")] = None,
    breaks: Annotated[
        Texts, _option("NAME=DATE", "Take no return across this date.", "--break")
    ] = None,
    basis: Annotated[
        Text, _option("NAME", "What prices are in, such as nominal-rials or nominal-dollars.")
    ] = None,
    convert_to: Annotated[Text, _option("NAME", "What to measure returns in.")] = None,
    cpi: Annotated[Text, _option("COLUMN", "The local price index, for real terms.")] = None,
    exchange_rate: Annotated[Text, _option("COLUMN", "A dollar's price, for dollars.")] = None,
    us_inflation: Annotated[Text, _option("X", "A year, for real dollars.")] = None,
    us_cpi: Annotated[Text, _option("COLUMN", "The US price index, for real dollars.")] = None,
    draws: Annotated[int | None, _option("N", "Resampled histories; by default 200.")] = None,
    seed: Annotated[int | None, _option("N", "Of the resampling; by default 0.")] = None,
    window: Annotated[int | None, _option("N", "Walk forward on the last N returns.")] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object; write files only with --out.")
    ] = False,
    out: Annotated[Path | None, _option("DIR", "By default reports/portfolio-NAME.")] = None,
) -> None:
    """Choose the fund's portfolio: by default, the long-only one of minimum variance."""
    from cgeopt.portfolio import choose, load_problem

    settings = _given(
        target_return=target_return,
        objective=objective,
        confidence=confidence,
        shrink=shrink or None,
        short_sales=short_sales or None,
        max_weight=max_weight,
        allocations=current and {"current": dict(_pairs(current, "--current", "gold=0.3"))},
        oil=_given(series=oil, wealth=oil_wealth) or None,
        sheet=sheet,
        values=values,
        only=only,
        exclude=exclude,
        start=start,
        end=end,
        frequency=frequency,
        periods_per_year=periods_per_year,
        breaks=breaks and _breaks(breaks),
        basis=basis,
        convert_to=convert_to,
        cpi=cpi,
        exchange_rate=exchange_rate,
        us_inflation=us_inflation,
        us_cpi=us_cpi,
        draws=draws,
        seed=seed,
        window=window,
    )
    problem = load_problem(*files or [], **settings, **_limits(floors or [], caps or []))
    folder = out or (None if as_json else Path("reports", f"portfolio-{problem.name}"))
    if folder:
        check_writable([folder / "results.xlsx", folder / "results.csv"], problem.inputs)
    with progress_bar() as progress:
        choice = choose(problem, progress)
    if folder:
        from cgeopt.reporting.portfolio import write_portfolio_report

        write_portfolio_report(choice, folder)
    if as_json:
        typer.echo(json.dumps(choice.to_dict(), indent=2, allow_nan=False))
    else:
        _show(choice)
        say(f"\nThe report is {folder and folder / 'results.xlsx'}")
    for caution in choice.cautions:
        warn(f"Caution: {caution}")


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _pairs(typed: Iterable[str], option: str, example: str) -> Iterator[tuple[str, str]]:
    for text in typed:
        if not re.fullmatch(r"[^=]+=[^=,]+(,[^=]+=[^=,]+)*", text):
            raise InputError(f"{option} {text}: write a name, = and a value: {option} {example}")
        for name, value in re.findall(r"([^=]+)=([^,]+),?", text):
            yield name.strip(), value.strip()


def _breaks(typed: Iterable[str]) -> dict[str, list[str]]:
    dates: dict[str, list[str]] = {}
    for name, date in _pairs(typed, "--break", "shares=2008-12-04"):
        dates.setdefault(name, []).append(date)
    return dates


def _limits(floors: Iterable[str], caps: Iterable[str]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for side, typed in (("min", floors), ("max", caps)):
        for name, share in _pairs(typed, f"--{side}", "gold=0.3"):
            members = [member.strip() for member in name.split("+")]
            is_group = len(members) > 1 and all(members)
            table = tables.setdefault("groups" if is_group else "assets", {})
            table.setdefault(name, {"assets": members} if is_group else {})[side] = share
    return tables


def _show(choice: "Choice") -> None:
    from cgeopt.reporting.portfolio import side_by_side

    table = side_by_side(choice, _MOST_ROWS)
    rows = [[name, *(f"{100 * value:.1f}" for value in row)] for (_, name), row in table.iterrows()]
    show_table(f"Per cent; returns are {choice.unit}", ["", *table.columns], rows)
    for finding in choice.findings:
        say(finding)
    say()
    for note in choice.notes:
        say(f"Note: {note}")
