"""What the reports of `risk` and `sensitivity` share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cgeopt.accounts.sam import Sam
from cgeopt.messages import Label, Words
from cgeopt.reporting.blocks import Block, Bullets, Sheet, Table
from cgeopt.reporting.pages.run.assumptions import TABLES, settings_table
from cgeopt.reporting.writer.output import inputs_table
from cgeopt.study.settings import in_persian
from cgeopt.study.study import Study

SIGNED = "+0.00;-0.00;0.00"


def rule_labels(study: Study, words: Words) -> dict[str, str]:
    """By name, without the baseline."""
    return {each.name: words.text(study.labels[each.name]) for each in study.scenarios}


def first_rows(count: int, most: int, words: Words) -> str:
    """The note under a table that is cut short."""
    return words("analysis.first_rows", most=most, count=count) if count > most else ""


def failures_table(
    rows: Sequence[Sequence[Any]], headings: Sequence[str], most: int, words: Words
) -> Table:
    """Each row ends in its cause. `headings` are keys of the catalogue."""
    said = [[c if isinstance(c, int) else words.text(c) for c in row] for row in rows[:most]]
    table = pd.DataFrame(said, columns=[words(key) for key in (*headings, "analysis.cause")])
    return Table(table, formats="0", index=False, note=first_rows(len(rows), most, words))


def assumed_sheet(
    job: str,
    study: Study,
    sam: Sam,
    inputs: Iterable[Path],
    words: Words,
    said: Iterable[str],
    own: Block,
) -> Sheet:
    """What the job assumed, a block of its own, the study's settings, and the files read."""

    def account(name: str) -> str:
        one = sam.accounts.get(name)
        return words.text(Label(one.label or name, in_persian(one.label_fa))) if one else name

    blocks = [
        Bullets([words.text(each) for each in said]),
        own,
        settings_table(study, words, (*TABLES, job), account),
        inputs_table(inputs, words.language),
    ]
    return Sheet(words("assumptions.sheet"), blocks, words("assumptions.title"))
