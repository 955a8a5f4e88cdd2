"""Every command in the docs is run, page by page, in an empty folder."""

import re
import shlex
from pathlib import Path

import nbclient
import nbformat
import pandas as pd
import pytest

import cgeopt
from scripts import paper_results

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NOTE = ROOT / "docs/guide/policy-note.md"
FENCE = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return FENCE.findall(page.read_text(encoding="utf-8"))


def has_commands(page):
    return any(kind in ("sh", "python") for kind, _, _ in blocks(page))


def run_commands(cli, page):
    """```sh and ```python blocks are run; a block with a title is first saved under that name."""
    names, printed = {"__name__": "docs"}, ""
    for kind, info, text in blocks(page):
        if title := re.search(r'title="(.+?)"', info):
            with Path(title[1]).open("a" if "append" in info else "w", encoding="utf-8") as file:
                file.write(text)
        elif kind == "python":
            exec(text, names)
        elif kind == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                assert program == "cgeopt", line
                outcome = cli(*arguments)
                assert outcome.status == 0, f"{line}\n{outcome.err}"
                printed += outcome.out
    return printed


@pytest.mark.parametrize(
    "page", [p for p in PAGES if has_commands(p) and p != NOTE], ids=lambda page: page.name
)
def test_the_commands_of_a_page(cli, page):
    run_commands(cli, page)


def test_the_policy_notes_figures_are_the_models(cli):
    printed, text = run_commands(cli, NOTE), NOTE.read_text(encoding="utf-8")
    gains = [
        pd.read_csv(f"{folder}/summary.csv", index_col="scenario")["welfare_gain"]
        for folder in ("reports/saudi", "impatient", "no-learning")
    ]
    for rule in ("fund-share", "save-all", "spend-all"):
        assert f"| `{rule}` | {' | '.join(f'{each[rule]:+.1f}' for each in gains)} |" in text
    for fact in ("runs out in 2029", "9.6% of trend GDP from 2026", "97 dollars a barrel"):
        assert fact in text
        assert " ".join(printed.split()).count(fact) == 3
    for folder in ("reports/saudi", "no-learning"):
        rows = pd.read_csv(f"{folder}/results.csv", low_memory=False)
        rows = rows.query("variable == 'income_after_tax' and year == 2032")
        income = rows.groupby("scenario")["value"].sum()
        assert 0.85 < income["fund-share"] / income["unchanged"] < 0.9  # "over a tenth lower"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = FENCE.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [
        page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme
    ] == []


def test_the_results_in_the_docs_are_the_models():
    table = paper_results.table()
    assert table in (ROOT / "docs/methods/paper.md").read_text(encoding="utf-8")
    readme = PAGES[0].read_text(encoding="utf-8")
    headline = [line for line in readme.splitlines() if re.match(r"\| [^|]*\| [-+\d]", line)]
    assert len(headline) >= 4
    assert set(headline) <= set(table.splitlines())


def test_the_verdicts_that_the_table_does_not_show():
    results = cgeopt.run(solver="newton")
    assert results.change("gdp")["spend-all"].loc[1398:].min() > 0
    assert results.change("real_exchange_rate")["spend-all"].loc[1397:].is_monotonic_increasing
    gains = results.drivers.set_index(["key", "value"])["gain"]["public_capital.output_elasticity"]
    assert (100 * gains).round(1).tolist() == [6.8, 0.2]


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "docs/reference/python.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert (tmp_path / "iran.xlsx").stat().st_size > 10_000
