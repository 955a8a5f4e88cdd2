"""The table [sensitivity] of a study file."""

from cgeopt.study.validation import Section


class Sensitivity(Section):
    """Settings of `cgeopt sensitivity`."""
