"""What a reader must know before using the estimates."""

from collections.abc import Iterator

import numpy as np

from cgeopt.dsge.estimation import identification
from cgeopt.dsge.estimation.options import MOST_DRAWS
from cgeopt.dsge.estimation.results import FEWEST_EFFECTIVE, HIGHEST_R_HAT, Findings
from cgeopt.errors import some_of


def cautions(findings: Findings) -> list[str]:
    """Reasons for doubt, the gravest first."""
    kinds = (_of_chains, _of_data, _of_priors)
    return [caution for kind in kinds for caution in kind(findings)]


def notes(findings: Findings) -> list[str]:
    """What was assumed, left out or read in a particular way."""
    data, space = findings.data, findings.space
    lines = [*findings.specification.notes, *data.notes]
    if any("HP filter" in origin for origin in data.origins.values()):
        lines.append(
            "The HP filter looks ahead and removes slow movements, which the model does not allow "
            "for. It tends to lower the estimated persistence of shocks."
        )
    levels = zip(data.frame, space.steady[space.observed], strict=True)
    if moved := [name for name, level in levels if name in data.centred and abs(level) > 1e-9]:
        lines.append(
            f"The data of {some_of(moved)} have no level, while the steady state is not zero. They "
            "are taken as deviations from it in the model's own units: check that they are."
        )
    return lines


def _of_chains(findings: Findings) -> Iterator[str]:
    table, (chains, length, _) = findings.table, findings.chains.shape
    if findings.unconverged:
        enough = float(f"{length * max(4, 2 * FEWEST_EFFECTIVE / table.ess.min()):.1g}")
        yield (
            f"The chains have not converged for {some_of(findings.unconverged)}: the highest R-hat "
            f"is {table.r_hat.max():.3f} (it should be at most {HIGHEST_R_HAT}) and the lowest "
            f"effective sample size {table.ess.min():,.0f} (at least {FEWEST_EFFECTIVE}). Do not "
            f"rely on these estimates. Run again with --draws {min(enough, MOST_DRAWS):.0f}."
        )
    if findings.disagreement > 1e-6:
        yield (
            "At some draws a second method does not confirm the model's solution. The model is "
            "close to singular there, or has more than one steady state."
        )
    if chains == 1:
        yield "With one chain, convergence is judged only by its two halves. Use --chains 4."
    if len(peaks := findings.posterior.values(findings.search.peaks)) > 1:
        gaps = np.ptp(peaks, axis=0) / [prior.spread for prior in findings.specification.priors]
        yield (
            f"The posterior has {len(peaks)} peaks of similar height, which differ most in "
            f"'{table.parameter[gaps.argmax()]}'. The mean may lie between them: see the plots."
        )
    if not findings.mean_solves:
        yield "The model has no solution at the posterior mean, so the mode stands in for it."


def _of_data(findings: Findings) -> Iterator[str]:
    fit = findings.fit
    if findings.data.file is None:
        yield "The data are simulated from the model. These results say nothing about any economy."
    if findings.specification.options.stationary:
        for name, row in fit[(fit["mean"] - fit["model mean"]).abs() > 3 * fit.sd].iterrows():
            yield (
                f"The data of '{name}' average {row['mean']:.4g}, far from its steady state of "
                f"{row['model mean']:.4g}. Check their units, and whether they need --transform."
            )
    for name, row in fit[np.abs(np.log(fit["model sd"] / fit.sd)) > np.log(4)].iterrows():
        yield (
            f"The model fits '{name}' poorly: its standard deviation is {row['model sd']:.3g} in "
            f"the model and {row.sd:.3g} in the data."
        )
    shares = np.diag(findings.space.error_covariance) / fit.sd**2
    if noisy := list(shares.index[shares > 0.5]):
        yield (
            f"Measurement error takes up over half of the variance of {some_of(noisy)}, so the "
            "model explains little of those data."
        )


def _of_priors(findings: Findings) -> Iterator[str]:
    verdicts = findings.identification.verdict
    lost = verdicts.isin([identification.NO_EFFECT, identification.CONFOUNDED])
    if lost.any():
        yield (
            f"These observables cannot identify {some_of(verdicts.index[lost])}: other values "
            "would fit the data exactly as well, and only the priors choose among them."
        )
    pressed, far = [], []
    for prior, row in zip(findings.specification.priors, findings.table.itertuples(), strict=True):
        if min(row.mode - prior.lower, prior.upper - row.mode) < 0.02 * row.sd:
            pressed.append(prior.name)
        elif not 1e-4 < prior.distribution.cdf(row.mean) < 0.9999:
            far.append(prior.name)
    if pressed:
        yield (
            f"The mode of {some_of(pressed)} lies on a bound of its prior, so the bound and not "
            "the data decides it. Widen or move the prior with --prior."
        )
    if far:
        yield (
            f"The data pull {some_of(far)} into the outermost 0.01% of the prior. The prior or "
            "the model is at odds with the data."
        )
