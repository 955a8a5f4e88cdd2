"""The recursive dynamic CGE: calibration, one year in Pyomo, and paths of years."""

import sys

import numpy  # noqa: F401  (first, so that Pyomo registers its number types)
import pyomo.common.dependencies

# Pyomo watches for any import of SciPy or matplotlib, and then loads scipy.stats and pyplot too:
# a third of a whole run. Without the watcher it still loads them whenever it needs them itself.
sys.meta_path[:] = [
    finder
    for finder in sys.meta_path
    if type(finder).__module__ != pyomo.common.dependencies.__name__
]
