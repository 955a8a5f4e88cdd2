from pathlib import Path

import pandas as pd

from cgeopt.dsge.estimation.data import read_data
from cgeopt.dsge.estimation.posterior import Posterior
from cgeopt.dsge.estimation.specification import specify
from cgeopt.dsge.estimation.state_space import Solver

FILES = Path(__file__).with_name("files")
KEY = FILES / "estimation.mod"

AR = """
var y; varexo e; parameters rho mu; rho = 0.5; mu = 0;
model(linear); y = mu + rho*(y(-1) - mu) + e; end;
shocks; var e; stderr 1; end;
varobs y;
"""
SIZE = "stderr e, inv_gamma_pdf, 1, inf;"


def model_file(folder, text, priors, command=""):
    path = folder / "model.mod"
    path.write_text(f"{text}\nestimated_params; {priors} end;\n{command}\n")
    return path


def data_file(folder, **columns):
    path = folder / "data.csv"
    pd.DataFrame(columns).to_csv(path, index=False, na_rep="NaN")
    return path


def posterior_of(model, data=None, **options):
    specification = specify(model, **options)
    return Posterior(Solver.of(specification).near_start(), read_data(specification, data))
