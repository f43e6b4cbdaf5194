"""Distributions, special functions and tests, from scipy and arch."""
import json

import arch
import numpy as np
import scipy
from arch.univariate import Normal, SkewStudent, StudentsT
from scipy import integrate, optimize, special, stats

stats.levy_stable.parameterization = "S0"
POINTS = [-12.0, -4.0, -1.5, -0.2, 0.0, 0.7, 2.5, 6.0]
PROBABILITIES = [1e-4, 0.01, 0.025, 0.05, 0.4, 0.6]


def arch_law(name, law, shape):
    density = lambda z: np.exp(law.loglikelihood(shape, np.array([z]), np.ones(1)))
    quantile = lambda p: float(law.ppf(np.array([p]), shape)[0])
    moment = lambda a, b: integrate.quad(lambda z: z * density(z), a, b, epsabs=0, epsrel=1e-10, limit=500)[0]
    return {
        "name": name,
        "shape": shape,
        "logDensity": [float(np.log(density(z))) for z in POINTS],
        "cdf": law.cdf(np.array(POINTS), shape).tolist(),
        "quantile": [quantile(p) for p in PROBABILITIES],
        "lowerTailMean": [moment(-np.inf, quantile(p)) / p for p in PROBABILITIES],
        "upperTailMean": [moment(quantile(1 - p), np.inf) / p for p in PROBABILITIES],
    }


def stable(index, skew):
    x = [-60.0, -13.0, -11.0, -5.0, -1.3, 0.4, 2.0, 7.5, 12.5, 40.0]
    law = stats.levy_stable(index, skew)
    return {"index": index, "skew": skew, "x": x, "density": law.pdf(x).tolist(), "cdf": law.cdf(x).tolist()}


def kernel():
    sample = np.round(stats.t(4).rvs(300, random_state=1) / np.sqrt(2), 5)
    shape = {"index": 1.7, "skew": -0.2, "location": 0.03, "scale": 0.55}
    law = stats.levy_stable(*shape.values())
    centres = stats.norm.ppf(law.cdf(sample))
    width = 0.9 * min(centres.std(ddof=1), stats.iqr(centres) / 1.34) * len(sample) ** -0.2
    cdf = lambda z: float(stats.norm.cdf((stats.norm.ppf(law.cdf(z)) - centres) / width).mean())
    quantile = optimize.brentq(lambda z: cdf(z) - 0.025, -10, 0)
    # By parts, E[Z; Z < q] = q F(q) - the integral of F up to q.
    area = integrate.quad(cdf, -150, quantile, points=[-20, -8, -4], epsabs=1e-9)[0]
    z = [-6.0, -2.5, -0.8, 0.5, 1.9, 4.0]
    return {"sample": sample.tolist(), "shape": shape, "z": z, "cdf": [cdf(x) for x in z],
            "quantile": quantile, "tailMean": quantile - area / 0.025}


def christoffersen(days, hit_days, level):
    hits = np.isin(np.arange(days), hit_days).astype(int)
    due = [days * level, days * (1 - level)]
    uc = stats.power_divergence(np.bincount(hits, minlength=2), due, lambda_="log-likelihood")
    table = stats.contingency.crosstab(hits[:-1], hits[1:]).count
    ind = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
    result = lambda statistic, df: {"statistic": float(statistic), "pValue": float(stats.chi2.sf(statistic, df))}
    return {"days": days, "hitDays": hit_days, "level": level,
            "uc": result(uc.statistic, 1), "ind": result(ind, 1), "cc": result(uc.statistic + ind, 2)}


def anderson_darling():
    u = np.sort(np.round(stats.beta(0.8, 1.1).rvs(60, random_state=2), 6))
    known = {"loc": 0, "scale": 1}
    whole = stats.goodness_of_fit(stats.uniform, u, known_params=known, statistic="ad", n_mc_samples=1).statistic
    gap = lambda x: (np.mean(u <= x) - x) ** 2 / (x * (1 - x))
    tail = len(u) * integrate.quad(gap, 0, 0.1, points=u[u < 0.1], epsabs=1e-13)[0]
    return {"sorted": u.tolist(), "whole": float(whole), "lowerTenth": tail}


def evt():
    sample = np.round(stats.t(4).rvs(500, random_state=3), 5)
    losses = np.sort(-sample)
    threshold, excess = losses[-51], losses[-50:] - losses[-51]
    a0, a1 = excess.mean(), np.mean(excess * (1 - (np.arange(1, 51) - 0.35) / 50))
    shape = (2 - a0 / (a0 - 2 * a1) + 0.08) / 2
    tail = stats.genpareto(shape, threshold, a0 * (1 - shape))
    quantile = tail.isf(0.01 / (51 / 501))
    return {"sample": sample.tolist(), "var": quantile, "es": tail.expect(lb=quantile, conditional=True),
            "empirical": [[p, np.quantile(sample, p, method="weibull")] for p in (0.01, 0.025, 0.05, 0.99)]}


reference = {
    "evt": evt(),
    "versions": {"scipy": scipy.__version__, "arch": arch.__version__},
    "points": POINTS,
    "probabilities": PROBABILITIES,
    "laws": [arch_law("normal", Normal(), [])]
    + [arch_law("t", StudentsT(), [nu]) for nu in (2.5, 6.0, 300.0)]
    + [arch_law("skewt", SkewStudent(), shape) for shape in ([3.2, -0.4], [8.0, 0.15], [40.0, 0.8])],
    "stable": [stable(*shape) for shape in ((1.5, 0.0), (1.5, -0.9), (1.75, 0.4), (1.97, -0.5))],
    "kernel": kernel(),
    "normalCdf": [[x, stats.norm.cdf(x)] for x in (-37.0, -20.0, -8.5, -4.01, -3.99, 1.0)],
    "normalQuantile": [[p, stats.norm.ppf(p)] for p in (1e-300, 1e-16, 9e-6, 2e-5, 0.3, 0.999)],
    "chiSquareSurvival": [[x, df, stats.chi2.sf(x, df)] for df in (1, 2, 6) for x in (0.01, 3.0, 15.9, 22.0, 90.0, 900.0)],
    "digamma": [[x, special.digamma(x)] for x in (1.025, 3.5, 250.0)],
    "christoffersen": [
        christoffersen(250, [], 0.99),
        christoffersen(250, [100], 0.99),
        christoffersen(250, [0, 17, 18, 19, 140, 249], 0.99),
        christoffersen(1000, list(range(3, 1000, 13)) + [4, 5, 500], 0.95),
        christoffersen(40, list(range(40)), 0.975),
    ],
    "andersonDarling": anderson_darling(),
}
with open("test/reference/laws.json", "w") as file:
    json.dump(reference, file)
