"""How a long job tells its caller how far it has come."""

from collections.abc import Callable

# Called with what is being done, the steps finished and the steps in all.
Progress = Callable[[str, int, int], None]


def silent(task: str, done: int, total: int) -> None:
    """The default: report to no one."""
