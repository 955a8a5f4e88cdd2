"""The table [compare] of a study file."""

from cgeopt.study.validation import Section


class Compare(Section):
    """Settings of `cgeopt compare`."""
