"""Estimates the default oil-price process of `cgeopt risk` from Brent's yearly means.

python scripts/oil_price_process.py [BRENT_ANNUAL_CSV]
"""

import sys
from pathlib import Path

from cgeopt.analysis.risk.prices import price_process
from cgeopt.study.study import load_study

BRENT = Path(__file__).resolve().parents[2] / "shared" / "data" / "iran" / "brent_annual.csv"
US_INFLATION = 0.025  # an assumption, near the mean of the years covered


def main(file: Path = BRENT) -> None:
    for inflation in (US_INFLATION, 0.0):
        history = {"file": str(file.absolute()), "inflation": inflation}
        found = price_process(load_study(changes={"risk.history": history}))
        print(f"persistence {found.persistence:.3f}, volatility {found.volatility:.3f}:")
        print(f"    {found.source}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
