"""Takes each country of the library through init, run, optimize and a short risk.

python -m scripts.country_results           all, and it rewrites docs/guide/library.md's table
python -m scripts.country_results NOR AGO   only these, and the page is left alone

It also prints each baseline, on which the page's list of unusual baselines rests: shares of trend
GDP in the first and last year, and the range of the real exchange rate.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import cgeopt
from cgeopt.countries import Country, available, find
from cgeopt.study.yearly import growth_index

PAGE = Path(__file__).parents[1] / "docs/guide/library.md"
TABLE = re.compile(r"(?m)^\| Country \| Resource .*\n(\|.*\n)*")
OTHERWISE = [{"economy.time_preference": 0.03}, {"economy.learning_by_doing": 0}]
# At the study's own sizes, optimize takes minutes for each country.
SMALL = {"economy.saving": "fixed", "optimize.grid": 2, "optimize.extra_years": 0, "risk.paths": 8}
SMALL |= {"optimize.tail_years": 5, "welfare.tail_years": 5, "risk.extra_years": 5}
RESULTS = [
    "Country",
    "Resource",
    "Its value added",
    "State's revenue from it",
    "Fund",
    "Years until new debt",
    "Best rule",
    "Its gain",
    "Best rule if more impatient",
    "Best rule with no learning by doing",
]
BASELINES = ["Country", "Investment", "Government saving", "Imports", "Real exchange rate"]


def rows(country: Country, folder: Path) -> tuple[list[str], list[str]]:
    """Its rows in the two tables. A job that fails, or misses a check, ends the script."""
    study = cgeopt.load_study(cgeopt.init(folder, country=country.code).study)
    run = cgeopt.run(study, solver="newton")
    run.write(folder / "report")
    assert (run.checks["worst"] <= run.checks["limit"]).all(), country.code
    others = [cgeopt.run(study.with_changes(each), solver="newton") for each in OTHERWISE]

    base, years, runs_out = run.economy.base, run.years, run.sustainability.runs_out
    taxes = sum(base.paid(a, cgeopt.Role.TAX_ACTIVITY) for a in base.oil_activities)
    lasts = runs_out is None or runs_out > years[-1]
    trend = base.gdp * growth_index(study.settings.economy.gdp_growth, np.array(years))

    def change(variable: str) -> str:
        shares = 100 * run.levels(variable)["baseline"] / trend
        return f"{shares.iloc[0]:z.0f} to {shares.iloc[-1]:z.0f}"

    results = [
        f"{country.name} ({country.code})",
        country.resource,
        f"{100 * (base.oil_value_added + taxes):.0f}",
        f"{100 * base.oil_revenue:.1f}",
        f"{100 * study.settings.fund.opening_gdp_share:.0f}",
        f"over {len(years) - 1}" if lasts else str(runs_out - years[0]),
        f"`{run.welfare_gain.idxmax()}`",
        f"{run.welfare_gain.max():z.1f}",
        *(f"`{each.welfare_gain.idxmax()}`" for each in others),
    ]
    rate = 100 * run.levels("real_exchange_rate")["baseline"]
    shares = map(change, ("investment", "government_saving", "imports"))
    return results, [country.code, *shares, f"{rate.min():.0f} to {rate.max():.0f}"]


def other_jobs(folder: Path, years: int = 8) -> str:
    """Optimize and risk over the rules' first years. A failure is an exception."""
    study = cgeopt.load_study(folder)
    last = study.settings.first_oil_year + years
    horizon = {"years.last": last, "welfare.rule_years": last - study.settings.years.base}
    small = study.with_changes(SMALL | horizon)
    optimum, risk = cgeopt.optimize(small), cgeopt.risk(small, workers=1)
    gains = optimum.welfare_gain
    ahead = gains["optimal"] - gains[optimum.study_rules][optimum.scores["comparable"]].max()
    assert ahead > -1e-4 and risk.failures.empty, f"{ahead:.3f}; {len(risk.failures)} failed paths"
    return f"the optimum is {ahead:.2f} ahead of the best rule"


def markdown(heading: list[str], lines: list[list[str]]) -> str:
    every = [heading, ["---"] * len(heading), *lines]
    return "".join(f"| {' | '.join(line)} |\n" for line in every)


def main(codes: list[str], folder: Path) -> int:
    """The number of countries that fail `other_jobs`."""
    countries = list(map(find, codes)) or available()
    found = [rows(country, folder / country.code) for country in countries]
    results, baselines = zip(*found, strict=True)
    table = markdown(RESULTS, list(results))
    print(table, markdown(BASELINES, list(baselines)), sep="\n", flush=True)
    if not codes:
        PAGE.write_text(TABLE.sub(table, PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    failed = 0
    for country in countries:
        try:
            said = other_jobs(folder / country.code)
        except (cgeopt.CgeoptError, AssertionError) as error:
            said, failed = f"FAILED: {error}", failed + 1
        print(f"{country.code}: {said} ({time.process_time():.0f} s so far)", flush=True)
    return failed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1:], Path(scratch)))
