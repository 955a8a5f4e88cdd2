"""The table [risk] of a study file."""

from cgeopt.study.validation import Section


class Risk(Section):
    """Settings of `cgeopt risk`."""
