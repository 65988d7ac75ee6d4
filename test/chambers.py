"""Generated chamber measurements that follow the SG models, and checks of the sampler on them."""

import emcee
import numpy as np
import pandas as pd

from fluxscape.core.analysis.calibration.analysis import Settings, calibrate
from fluxscape.core.analysis.calibration.chambers import chamber_problem
from fluxscape.core.analysis.calibration.likelihoods import Likelihood
from fluxscape.core.models.sg.equations import SG_GASES, Shape
from fluxscape.core.progress import Quiet


def published(gas):
    return {letter: values[0] for letter, values in SG_GASES[gas].values.items()}


def generated(gas, count=768, seed=0, truth=None, sigma=None, sites=36):
    """Without `sigma`, the error is half the standard deviation of the true fluxes."""
    generator, site = np.random.default_rng(seed), np.arange(count) % sites
    table = pd.DataFrame(
        {
            "site": [f"site {each + 1}" for each in site],
            "cn_ratio": generator.uniform(10, 25, sites)[site],
            "bulk_density": generator.uniform(0.3, 1.1, sites)[site],
            "wfps": generator.uniform(0.1, 0.9, count),
            "soil_temp_c": generator.uniform(0, 25, count),
        }
    )
    inputs = table[[SG_GASES[gas].soil_property, "wfps", "soil_temp_c"]].to_numpy().T
    flux = SG_GASES[gas].flux(*inputs, Shape(**(truth or published(gas))))
    return table.assign(flux=flux + generator.normal(0, flux.std() / 2 if sigma is None else sigma, count))


def calibrated(table, gas, progress=None, **settings):
    progress = progress or Quiet()
    return calibrate(chamber_problem(table, gas, progress), Settings(**settings), progress)


def coverage(seeds, count, effort, from_prior=True):
    """By seed and parameter, whether the 90 % interval holds the true value. The gases take turns."""
    rows = []
    for seed in seeds:
        gas = list(SG_GASES)[seed % len(SG_GASES)]
        truth = published(gas)
        sigma = {"n2o": 2.5, "ch4": 15.0, "co2": 5.0}[gas]
        if from_prior:
            prior = chamber_problem(generated(gas, count, seed), gas, Quiet()).default
            drawn = prior.decode(prior.draw(1, np.random.default_rng([1, seed])))[0]
            truth = {name: value[0] for name, value in drawn.items()}
        table = generated(gas, count, seed, truth, sigma)
        ends = calibrated(table, gas, likelihood=Likelihood(sigma=sigma), seed=seed, effort=effort).summary
        rows.append({x: low <= truth[x] <= high for x, low, high in ends[["parameter", "p05", "p95"]].to_numpy()[:7]})
    return pd.DataFrame(rows)


def against_emcee(count, steps, effort):
    """Our draws and emcee's for CO2. Its density is written from the paper, and shares no code with ours."""
    table = generated("co2", count)
    cn, w, t, flux = table[["cn_ratio", "wfps", "soil_temp_c", "flux"]].to_numpy().T
    ours = calibrated(table, "co2", effort=effort)
    low, high = ours.summary[["prior_min", "prior_max"]].to_numpy().T

    def density(points):
        m, n, a, b, c, d, p, sigma = points.T[..., None]
        with np.errstate(all="ignore"):
            g = ((w - a) / (b - a)) ** d * ((w - c) / (b - c)) ** (-d * (b - c) / (b - a))
            logs = (-0.5 * ((flux - m * np.exp(n * cn + p * t) * g) / sigma) ** 2 - np.log(sigma)).sum(axis=1)
        allowed = ((low < points) & (points < high)).all(axis=1) & ((a < b) & (b < c))[:, 0]
        return np.where(allowed & np.isfinite(logs), logs, -np.inf)

    generator = np.random.RandomState(1)
    start = np.array([*published("co2").values(), 5]) * generator.normal(1, 0.02, (128, 8))
    sampler = emcee.EnsembleSampler(*start.shape, density, vectorize=True)
    sampler.run_mcmc(emcee.State(start, random_state=generator.get_state()), steps)
    theirs = pd.DataFrame(sampler.get_chain(discard=steps // 2, thin=10, flat=True), columns=list(ours.draws))
    return {name: ours.sample.values(name) for name in theirs}, theirs
