"""The table [optimize] of a study file."""

from cgeopt.study.validation import Section


class Optimize(Section):
    """Settings of `cgeopt optimize`."""
