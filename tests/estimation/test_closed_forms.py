import math

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, signal, stats

from cgeopt.api.estimate import estimate
from cgeopt.dsge.estimation import diagnostics
from cgeopt.dsge.estimation.identification import identify
from cgeopt.dsge.estimation.kernels.sampling import log_prior
from cgeopt.dsge.estimation.kernels.tape import play, record
from cgeopt.dsge.estimation.smoother import smooth
from cgeopt.dsge.estimation.specification import specify
from cgeopt.dsge.estimation.state_space import Solver
from cgeopt.dsge.language.expressions import FUNCTIONS
from cgeopt.errors import SolveError
from tests.estimation.helpers import AR, FILES, SIZE, data_file, model_file, posterior_of

NOISE = np.random.default_rng(5).standard_normal(60)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_tapes_give_every_function_and_its_derivatives(function):
    symbols = ca.SX.sym("x", function[1])
    value = FUNCTIONS[function](*ca.vertsplit(symbols))
    row = ca.horzcat(value, ca.jacobian(value, symbols))
    for point in ([0.3, 0.7, 1.2], [1.6, 1.6, 0.4], [-0.45, 2.0, 3.0], [0.999999, 0.1, 1.0]):
        argument = np.array(point[: function[1]])
        expected = ca.Function("f", [symbols], [row])(argument).full()
        assert play(record(symbols, row), argument) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "family", ["beta", "gamma", "normal", "uniform", "inv_gamma", "inv_gamma2", "weibull"]
)
@pytest.mark.parametrize(("mean", "deviation"), [(0.5, 0.2), (0.9, 0.002), (0.02, 0.01)])
def test_a_prior_has_its_stated_moments(tmp_path, family, mean, deviation):
    (prior,) = specify(model_file(tmp_path, AR, f"mu, {family}_pdf, {mean}, {deviation};")).priors
    terms, cuts = np.array(prior.terms, float), prior.quantile(np.array([0.01, 0.5, 0.99, 0.99999]))

    def moment(power):
        def weighted(x):
            return (x - mean) ** power * math.exp(log_prior(terms, x))

        return integrate.quad(weighted, prior.lower, prior.upper, points=cuts)[0]

    assert moment(0) == pytest.approx(1, abs=1e-6)
    assert moment(1) == pytest.approx(0, abs=1e-4 * deviation)
    assert math.sqrt(moment(2)) == pytest.approx(deviation, rel=1e-3)


@given(st.floats(-0.99, 0.99), st.sets(st.integers(1, 58), max_size=30))
def test_the_likelihood_with_gaps_is_the_joint_normal_density(tmp_path_factory, rho, gaps):
    folder, known = tmp_path_factory.mktemp("ar"), np.setdiff1d(np.arange(60), list(gaps))
    text = AR + "shocks; var y; stderr 0.3; end;"
    model = model_file(folder, text, "rho, uniform_pdf, , , -1, 1; mu, uniform_pdf, , , 0, 0.5;")
    data = data_file(folder, y=np.where(np.isin(np.arange(60), known), NOISE, np.nan))
    covariance = rho ** np.abs(known[:, None] - known) / (1 - rho**2) + 0.09 * np.eye(len(known))
    expected = stats.multivariate_normal(np.full(len(known), 0.2), covariance).logpdf(NOISE[known])
    assert posterior_of(model, data).log_density([rho, 0.2])[0] == pytest.approx(expected)


def test_a_conjugate_posterior_and_its_marginal_likelihood(tmp_path):
    model = model_file(tmp_path, AR, "mu, normal_pdf, 1, 0.5;")
    data = data_file(tmp_path, y=NOISE)
    found = estimate(model, data, settings={"rho": 0}, draws=8000, chains=2, workers=1)
    mean, deviation, row = (4 + NOISE.sum()) / 64, 1 / 8, found.table.iloc[0]
    assert row["mode"] == pytest.approx(mean, abs=1e-6)
    assert row["mean"] == pytest.approx(mean, abs=4 * deviation / row.ess**0.5)
    assert row.sd == pytest.approx(deviation, rel=0.05)
    assert row.upper - row.lower == pytest.approx(2 * 1.6449 * deviation, rel=0.05)
    evidence = stats.multivariate_normal(np.ones(60), np.eye(60) + 0.25).logpdf(NOISE)
    assert found.laplace == pytest.approx(evidence, abs=1e-5)
    assert found.harmonic_mean == pytest.approx(evidence, abs=0.06)


def test_two_peaks_are_found_and_weighted(tmp_path):
    text = AR.replace("mu + rho*(y(-1) - mu)", "mu^2")
    model, data = model_file(tmp_path, text, "mu, normal_pdf, 0.2, 1;"), NOISE + 1.5
    found = estimate(model, data_file(tmp_path, y=data), draws=8000, chains=2, workers=1)
    grid = np.linspace(-3, 3, 6000)
    density = stats.norm.pdf(data[:, None], grid**2).prod(axis=0) * stats.norm.pdf(grid, 0.2)
    share = density[grid > 0].sum() / density.sum()
    assert (found.draws > 0).mean() == pytest.approx(share, abs=0.04)
    assert any("2 peaks" in caution for caution in found.cautions)


def test_the_diffuse_smoother_is_least_squares_with_a_free_start():
    posterior = posterior_of(FILES / "diffuse.mod")
    space = posterior.solver.solve(posterior.specification.start)
    data, lags = posterior.deviations(space)[:15], len(space.states)
    # The unknowns are the states before the sample, 15 x 4 shocks, and 15 errors on y.
    state, rows = np.eye(lags, lags + 75), []
    for period in range(15):
        values = space.transition @ state
        values[:, lags + 4 * period : lags + 4 * period + 4] += space.impact
        state = values[space.states]
        rows.append(
            values[space.observed] + np.outer([1, 0], np.eye(lags + 75)[lags + 60 + period])
        )
    cycle = [
        (1 - 0.36) / 0.25 * (posterior.solver.system.names[s] == "cycle") for s in space.states
    ]
    weights = [*cycle, *np.tile(1 / np.diag(space.shock_covariance), 15), *[100] * 15]
    fit = np.vstack(rows)
    system = np.block([[np.diag(weights), fit.T], [fit, np.zeros((30, 30))]])
    best = np.linalg.solve(system, np.concatenate([np.zeros(lags + 75), data.ravel()]))
    assert smooth(space, data, 3).shocks.ravel() == pytest.approx(best[lags : lags + 60], abs=1e-6)


def test_doubling_and_qz_agree_on_which_values_have_one_solution():
    lines = ["phi, uniform_pdf, , , 0, 3", "rho_g, uniform_pdf, , , 0, 1.3"]
    specification = specify(FILES / "keynesian.mod", priors=lines)
    shares = np.random.default_rng(0).uniform(size=(80, len(specification.priors)))
    cold, solved = Solver.of(specification), []
    anchored = cold.near_start()
    for values in specification.from_priors(shares):
        try:
            solved.append(bool(cold.by_qz(values)))
        except SolveError:
            solved.append(False)
        for solver in (cold, anchored):
            assert solver.disagreement(values) < 1e-8 if solved[-1] else not solver.solve(values)
    assert 20 < sum(solved) < 60


def test_a_steady_state_that_moves_beside_a_unit_root(tmp_path):
    text = AR.replace("var y;", "var y p;").replace("+ e; end;", "+ e; p = p(-1) + e; end;")
    model = model_file(tmp_path, text, "mu, normal_pdf, 0, 1;", "estimation(diffuse_filter);")
    posterior = posterior_of(model, data_file(tmp_path, y=NOISE))
    covariance = 0.5 ** np.abs(np.arange(60)[:, None] - np.arange(60)) / 0.75
    expected = stats.multivariate_normal(np.full(60, 0.7), covariance).logpdf(NOISE)
    assert posterior.log_density([0.7])[0] == pytest.approx(expected + stats.norm.logpdf(0.7))


def test_identification(tmp_path):
    text = AR.replace("rho mu;", "rho mu a idle;").replace("+ e; end", "+ a*e; end")
    priors = "rho, beta_pdf, 0.5, 0.2; mu, normal_pdf, 0, 0.01; a, gamma_pdf, 1, 0.2; "
    model = model_file(tmp_path, text, priors + "idle, normal_pdf, 0, 1;" + SIZE)
    posterior = posterior_of(model, data_file(tmp_path, y=NOISE))
    table = identify(posterior, posterior.specification.start)
    assert list(table.verdict) == ["identified", "weak", "confounded", "no effect", "confounded"]
    assert table["with"]["a"] == "stderr e"
    assert table.error["rho"] == pytest.approx(math.sqrt(0.75 / 60), rel=1e-4)
    assert table.error["mu"] == pytest.approx(2 / math.sqrt(60), rel=1e-2)


def test_diagnostics_of_known_chains():
    noise = np.random.default_rng(1).standard_normal((4, 20_000))
    chains = signal.lfilter([1], [1, -0.8], noise)
    r_hat, size = diagnostics.r_hat_and_size(chains)
    assert r_hat < 1.002
    assert size == pytest.approx(80_000 * 0.2 / 1.8, rel=0.08)
    last = np.array([[0], [0], [0], [1]])
    apart, wider = noise + last, noise * (1 + last)
    assert diagnostics.r_hat_and_size(apart)[0] > 1.08
    assert diagnostics.r_hat_and_size(wider)[0] > 1.04
    assert diagnostics.r_hat_and_size(0 * noise)[0] == math.inf
    both = np.stack([apart, chains[:, ::-1]], axis=2)
    assert diagnostics.scale_reduction(both) == pytest.approx(math.sqrt(1 + 1.25 / 4), abs=0.01)
    skewed = stats.expon.ppf(np.linspace(0, 1, 10_000, endpoint=False))
    assert diagnostics.shortest_interval(skewed, 0.9) == pytest.approx((0, math.log(10)))
