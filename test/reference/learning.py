"""The papers' mixtures, peaks over threshold and multivariate GARCH, written from their equations with scipy."""
import json

import numpy as np
import pandas as pd
import scipy
from scipy import integrate, optimize, special, stats

closes = pd.read_csv("node_modules/vega-datasets/data/sp500-2000.csv")["close"].to_numpy()
returns = np.diff(np.log(closes))
PROBABILITIES = [1e-9, 1e-4, 0.01, 0.05, 0.5, 0.7]
POINTS = [-60.0, -7.0, -1.0, 0.3, 4.0]


def mixture(weights, means, deviations):
    laws = stats.norm(means, deviations)
    density = lambda z: np.dot(weights, laws.pdf(z))
    below = lambda p: optimize.brentq(lambda z: np.dot(weights, laws.cdf(z)) - p, -50, 50, xtol=1e-14)
    above = lambda p: optimize.brentq(lambda z: np.dot(weights, laws.sf(z)) - p, -50, 50, xtol=1e-14)
    moment = lambda a, b: integrate.quad(lambda z: z * density(z), a, b, epsabs=0, epsrel=1e-11, limit=500)[0]
    return {
        "components": [{"weight": w, "mean": m, "deviation": d} for w, m, d in zip(weights, means, deviations)],
        "logDensity": [special.logsumexp(laws.logpdf(z), b=weights) for z in POINTS],
        "cdf": [np.dot(weights, laws.cdf(z)) for z in POINTS],
        "quantile": [below(p) for p in PROBABILITIES],
        "lowerTailMean": [moment(-40, below(p)) / p for p in PROBABILITIES],
        "upperTailMean": [moment(above(p), 40) / p for p in PROBABILITIES],
    }


def experts():
    """Hernández-Lobato et al. (2007), equations 3.5, 3.9 and 3.10, on the first 200 returns in percent."""
    z = 100 * returns[:201]
    x, y = z[:-1, None], z[1:, None]
    own = np.array([[0.1, 0.2, 0.7], [-0.3, -0.1, 1.9], [0.0, 0.4, 1.1]])
    gates = np.array([[0.5, -0.8], [-0.4, 1.2], [0, 0]])
    g = special.softmax(gates[:, 0] + gates[:, 1] * x, axis=1)
    means, sigma = own[:, 0] + own[:, 1] * x, own[:, 2]
    prior = np.sum(-0.05 * np.log(sigma**2) - 0.1 * 1.5 / (2 * sigma**2))
    blend = stats.norm((g * means).sum(axis=1), np.sqrt((g**2 * sigma**2).sum(axis=1)))
    return {
        "params": [*own.flat, *gates[:2].flat],
        "soft": prior + np.log((g * stats.norm.pdf(y, means, sigma)).sum(axis=1)).sum(),
        "hard": prior + (g * stats.norm.logpdf(y, means, sigma)).sum(),
        "collaborative": prior + blend.logpdf(y[:, 0]).sum(),
    }


def peaks(losses, level):
    """Sermpinis et al. (2014), equation 9, with the moments estimates of Hosking and Wallis."""
    threshold = losses.mean() + 2 * losses.std(ddof=1)
    excess = losses[losses > threshold] - threshold
    ratio = excess.mean() ** 2 / excess.var(ddof=1)
    law = stats.genpareto((1 - ratio) / 2, threshold, excess.mean() * (1 + ratio) / 2)
    var = law.isf((1 - level) * len(losses) / len(excess))
    return {"level": level, "var": var, "es": law.expect(lb=var, conditional=True)}


def multivariate():
    """Two stretches of the index in percent stand for two series."""
    y = 100 * np.array([returns[1500:2500], returns[1501:2501] + 0.5 * returns[3000:4000]])
    start = (y**2).mean(axis=1)

    def loss(x):
        omega, alpha, beta = x[:2], x[2:6].reshape(2, 2), x[6:].reshape(2, 2)
        variance, square, total = start, start, 0.0
        for day in y.T:
            variance = omega + alpha @ square + beta @ variance
            square = day**2
            total += 0.5 * np.sum(np.log(2 * np.pi * variance) + square / variance)
        return total

    found = optimize.minimize(
        loss, [0.02, 0.02, 0.07, 0.01, 0.01, 0.07, 0.88, 0.01, 0.01, 0.88], method="SLSQP",
        bounds=[(1e-6, 1)] * 2 + [(0, 1)] * 8, options={"ftol": 1e-11, "maxiter": 500},
    )
    return {"logLikelihood": -found.fun, "params": found.x.tolist()}


rounded = np.round(1000 * np.abs(returns[:400]))
reference = {
    "versions": {"scipy": scipy.__version__, "numpy": np.__version__},
    "points": POINTS,
    "probabilities": PROBABILITIES,
    "mixtures": [mixture([0.9, 0.1], [0.1, -0.9], [0.7, 2.2]), mixture([0.3, 0.699, 0.001], [-2, 1, -6], [0.2, 0.5, 3])],
    "experts": experts(),
    "peaks": {side: [peaks(sign * returns[1500:2500], p) for p in (0.99, 0.995)] for side, sign in (("long", -1), ("short", 1))},
    "multivariate": multivariate(),
    "wilcoxon": stats.wilcoxon(rounded[:200], rounded[200:], method="approx").pvalue,
    "spearman": stats.spearmanr(rounded[:200], rounded[200:]).statistic,
}
with open("test/reference/learning.json", "w") as file:
    json.dump(reference, file)
