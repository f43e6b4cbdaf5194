"""Out-of-sample FZ0 on the AEX, of the `range` model written out in numpy and of arch's GJR with a skewed t."""
import json
import os
from pathlib import Path

import arch
import numpy as np
import pandas as pd
import scipy
from arch import arch_model
from scipy import optimize, signal

from range_parts import T7, evt_risk, measures

FILE, BARS, WINDOW, REFIT_EVERY, LEVEL = "panel/aex.csv", 5001, 1000, 20, 0.975
DAYS = measures(pd.read_csv(Path(os.environ["TAILWATCH_TEST_DATA"], FILE)).tail(BARS))
RETURNS = DAYS.r.to_numpy()


def decayed(inputs, decay, start):
    """y <- input + decay y, after each input."""
    return signal.lfilter([1], [1, -decay], inputs, zi=[decay * start])[0]


def range_risk(end, days):
    """VaR and ES of each side on these days, from the fit to the window that ends before day `end`."""
    known = DAYS[end - WINDOW : days[-1]]
    unit = known.r[:WINDOW].std(ddof=0)
    r, a = known.r.to_numpy() / unit, np.hypot(known.gap, known.range).to_numpy()
    a = a / np.sqrt(np.mean(a[:WINDOW] ** 2))
    slow = decayed(0.02 * a, 0.98, a[:20].mean())
    terms = np.column_stack([np.ones(len(r)), a, np.maximum(-r, 0), np.maximum(r, 0), slow])
    start = np.sqrt(np.mean(r[:WINDOW] ** 2))
    path = lambda p: np.append(start, decayed(terms @ p[:5], p[5], start))

    def loss(p):
        sigma = path(p)[:WINDOW]
        return np.mean(np.log(sigma) - T7.logpdf(r[:WINDOW] / sigma))

    bounds = [(1e-4, 10)] + [(0, 3)] * 4 + [(0, 0.999)]
    fits = [optimize.minimize(loss, guess, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-8})
            for guess in ([0.03, 0.1, 0.1, 0, 0.03, 0.8], [0.1, 0.3, 0.1, 0, 0.2, 0.4])]
    sigma = path(min(fits, key=lambda fit: fit.fun).x)
    shocks = r[:WINDOW] / sigma[:WINDOW]
    return [unit * np.outer(sigma[days - end + WINDOW], evt_risk(sign * shocks, LEVEL)) for sign in (-1, 1)]


def gjr_risk(end, days):
    model = arch_model(100 * RETURNS[end - WINDOW : days[-1]], o=1, dist="skewt", rescale=False)
    fit = model.fit(last_obs=WINDOW, disp="off")
    sigma = np.sqrt(fit.forecast(start=WINDOW - 1).variance.to_numpy()[:, 0])
    sides = []
    for sign in (1, -1):
        shape = [fit.params["eta"], sign * fit.params["lambda"]]
        quantile = model.distribution.ppf(1 - LEVEL, shape)
        tail_mean = model.distribution.partial_moment(1, quantile, shape) / (1 - LEVEL)
        sides.append(-(sign * fit.params["mu"] + np.outer(sigma, (quantile, tail_mean))) / 100)
    return sides


def mean_fz0(risk_of, delay):
    """Over both sides (Patton, Ziegel and Chen, 2019). Each fit but the first takes effect `delay` days late."""
    days = np.arange(WINDOW, len(RETURNS))
    ends = WINDOW + np.maximum(0, (days - WINDOW - delay) // REFIT_EVERY) * REFIT_EVERY
    risk = np.concatenate([risk_of(end, days[ends == end]) for end in np.unique(ends)], axis=1)
    var, es, loss = risk[..., 0], risk[..., 1], np.outer((-1, 1), RETURNS[days])
    return np.mean(np.maximum(loss - var, 0) / ((1 - LEVEL) * es) + var / es + np.log(es) - 1)


scores = {"range": mean_fz0(range_risk, delay=1), "archGjr": mean_fz0(gjr_risk, delay=0)}
with open("test/reference/range-scores.json", "w") as file:
    json.dump({"versions": {each.__name__: each.__version__ for each in (np, pd, scipy, arch)},
               "file": FILE, "bars": BARS, "level": LEVEL, "fz0": scores}, file)
