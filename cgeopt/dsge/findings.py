"""What a solved DSGE model shows, and the reasons to doubt it."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from cgeopt.dsge.file_run import Run
from cgeopt.dsge.foresight import ForeseenPath
from cgeopt.dsge.model import full_name, label, translatable
from cgeopt.dsge.solution import Solution
from cgeopt.dsge.solving.failure import is_caution
from cgeopt.messages import Message, amount_decimals, finding, lines, sentences
from cgeopt.refusals import cut_short

if TYPE_CHECKING:
    from cgeopt.dsge.results import Results

_MOST_LINES = 10


def cautions(results: "Results") -> list[str]:
    doubts = [error.args[0] for error in results.failures[:_MOST_LINES]]
    doubts += filter(is_caution, results.notes)
    return [Message("dsge_caution.reconstruction"), *doubts] if results.paper else doubts


def changed_parameters(run: Run, first: Run) -> pd.DataFrame:
    """The values, before and now, in which an experiment differs from the first."""
    both = [x.parameters for x in (first, run)]
    if isinstance(run, Solution) and isinstance(first, Solution):
        both = [
            pd.concat([x.parameters, x.shock_deviations.add_prefix("stderr ")])
            for x in (first, run)
        ]
    table = pd.concat(both, axis=1, keys=["first", "now"]).dropna()
    return table[(table["first"] - table["now"]).abs() > 1e-12 * table["first"].abs()]


def _about_path(results: "Results", path: ForeseenPath) -> str:
    model, count = path.model, len(path.levels) - 1
    start = "dsge_finding.from_rest" if path.starts_at_rest else "dsge_finding.from_values"
    said = [Message("dsge_finding.path", count=count), Message(start)]
    moving = [name for name in results.main_variables(run=path) if path.moves[name]]
    for name in moving[:3]:
        # What is left of a move after five digits would read as noise.
        levels = path.meant[name].bfill().round(5 - math.floor(math.log10(path.moves[name]))) + 0.0
        period = max(int((levels - levels[0]).abs().idxmax()), 1)
        facts = {"name": full_name(model, name), "start": levels[0], "end": levels[count]}
        peaked = abs(levels[period] - levels[count]) > 0.01 * path.moves[name]
        if path.first_year is not None:
            year = int(path.yearly[name].abs().idxmax())
            size = path.yearly[name][year]
            said.append(Message("dsge_finding.oil_peak", name=facts["name"], size=size, year=year))
        elif peaked:
            said.append(Message("dsge_finding.turns", peak=levels[period], period=period, **facts))
        else:
            said.append(Message("dsge_finding.goes", **facts))
    return sentences(*said, "" if moving else Message("dsge_finding.still"))


def _about_solution(results: "Results", solution: Solution) -> dict[str, str]:
    model = solution.model
    said: dict[str, str] = {}
    said[Message("dsge_topic.solution")] = sentences(
        Message("dsge_finding.stable", variables=len(model.variables), shocks=len(model.shocks)),
        Message("dsge_finding.changed") if solution.settings else "",
        Message("dsge_finding.default_case") if results.comparisons else "",
    )
    shares = solution.variance_shares()
    lead = next((name for name in results.main_variables() if name in shares.index), None)
    if lead and len(solution.active_shocks) > 1:
        shock, share = full_name(model, shares.loc[lead].idxmax()), shares.loc[lead].max() / 100
        said[Message("dsge_topic.variance")] = Message(
            "dsge_finding.variance", name=full_name(model, lead), shock=shock, share=share
        )
    return said


def _about_runs(results: "Results") -> str:
    first, *_ = results.numbered.values()
    said: list[str] = []
    for number, run in results.numbered.items():
        values = changed_parameters(run, first)["now"]
        changes = [f"{name} = {value:.4g}" for name, value in values.head(4).items()]
        changes += ["..."] * (len(values) > 4)
        table = ("path" if isinstance(run, ForeseenPath) else "irf") + results.suffix(number)
        facts = {"n": number, "place": run.model.place, "table": table, "changes": changes}
        said.append(Message("dsge_finding.run_with" if changes else "dsge_finding.run", **facts))
    return lines(cut_short(said, _MOST_LINES, "dsge_finding.more_runs"))


def findings(results: "Results") -> list[str]:
    model = results.model
    said: dict[str, str] = {}
    for path in results.paths[:1]:
        said[Message("dsge_topic.path")] = _about_path(results, path)
    said |= _about_solution(results, results.solution) if results.solution else {}
    if results.runs[1:] and not results.paper:
        said[Message("dsge_topic.runs")] = _about_runs(results)
    for comparison in results.comparisons:
        panel, shock = comparison.panels[0], label(model, comparison.experiment.shock)
        sizes = {translatable(name): max(path, key=abs) for name, path in panel.paths.items()}
        places = max(amount_decimals(max(sizes.values(), key=abs)) - 1, 0)
        peaks = [
            Message("dsge_finding.peak", size=size, places=places, scenario=name)
            for name, size in sizes.items()
        ]
        said[comparison.experiment.name] = Message(
            "dsge_finding.peaks", shock=shock, name=panel.title, unit=panel.unit, peaks=peaks
        )
    if results.claims is not None:
        verdicts = [verdict.kind for verdict in results.claims.Verdict]
        counts = {kind: verdicts.count(kind) for kind in ("holds", "in_part", "fails")}
        said[Message("dsge_topic.claims")] = Message("dsge_finding.claims", **counts)
    if model.not_run:
        not_run = cut_short(model.not_run, _MOST_LINES, "dsge_finding.more_lines")
        said[Message("dsge_topic.not_run")] = lines(not_run)
    return [finding(topic, text) for topic, text in said.items()]
