"""Small jobs that worker processes can import."""

import os
import time
from pathlib import Path

import numpy  # noqa: F401  (loads BLAS)
from threadpoolctl import threadpool_info

from cgeopt.errors import InputError


def describe(task):
    time.sleep(0.05 if task == 0 else 0)  # the first task finishes last
    return task**2, os.getpid(), {library["num_threads"] for library in threadpool_info()}


def die_once(task):
    number, marker = task
    if number == 3 and not Path(marker).exists():
        Path(marker).touch()
        os._exit(1)
    return number


def die(task):
    os._exit(1)


def refuse(task):
    raise InputError(f"task {task} is bad")
