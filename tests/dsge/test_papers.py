"""docs/methods/dsge-models.md states what the code measures."""

from pathlib import Path

import pytest

from cgeopt.dsge.language.reader import BUNDLED, read_model
from cgeopt.dsge.papers.experiments import read_paper
from cgeopt.dsge.results import run

PAGE = Path(__file__).parents[2] / "docs/methods/dsge-models.md"
FIGURES = Path(__file__).with_name("claims.md")  # what the page puts into words


@pytest.mark.parametrize("name", BUNDLED)
def test_the_page_has_the_measured_claims(name):
    page, figures = (file.read_text(encoding="utf-8") for file in (PAGE, FIGURES))
    every = run(read_model(name), read_paper(name)).claims
    for paper in every.index.unique("Paper"):
        claims = every.loc[paper]
        table = "".join(f"| {' | '.join(row)} |\n" for row in claims.itertuples())
        assert table in figures, "renew claims.md, and read the page's sentences again"

        doubted = claims["Verdict"][claims["Verdict"] != "Holds"]
        authors = paper.partition(" (")[0]
        count = f"Of the {len(claims)} claims of {authors}, {len(claims) - len(doubted)} hold."
        assert count in page
        rows = page.partition(count)[2].split("\n\n")[1].splitlines()[2:]
        assert [tuple(row[2:].split(" | ")[:2]) for row in rows] == list(doubted.items())


def test_the_command_that_the_page_names_lists_every_scenario(cli):
    listed = cli("dsge", "list").out.split()
    assert all(scenario in listed for name in BUNDLED for scenario in read_paper(name).scenarios)
