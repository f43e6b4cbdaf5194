"""What har_range.py and range_scores.py share: a day's measures, and VaR and ES from a sample of shocks."""
import numpy as np
import pandas as pd
from scipy import stats

T7 = stats.t(7, scale=np.sqrt(5 / 7))


def measures(bars):
    """The return, opening gap and Garman-Klass volatility of each day after the first."""
    o, h, lo, c = (np.log(bars[name]) for name in ("open", "high", "low", "close"))
    has_range = (h > np.maximum(o, c)) | (lo < np.minimum(o, c))
    variance = 0.5 * (h - lo) ** 2 - (2 * np.log(2) - 1) * (c - o) ** 2
    days = {"r": c.diff(), "gap": (o - c.shift()).where(has_range, c.diff()).abs(),
            "range": np.sqrt(variance.where(has_range, 0)), "has_range": has_range}
    return pd.DataFrame(days).iloc[1:].reset_index(drop=True)


def evt_risk(losses, level):
    """VaR and ES within the outer tenth, which is generalised Pareto by Hosking and Wallis's (1987) weighted moments."""
    ordered = np.sort(losses)
    count = round(len(ordered) / 10)
    threshold = ordered[-count - 1]
    excesses = ordered[-count:] - threshold
    a0, a1 = excesses.mean(), np.mean(excesses * (1 - (np.arange(1, count + 1) - 0.35) / count))
    shape = np.clip((2 - a0 / (a0 - 2 * a1) + 0.08) / 2, -0.4, 0.6)
    scale = a0 * (1 - shape)
    beyond_threshold = (count + 1) / (len(ordered) + 1)
    law, share = stats.genpareto(shape, loc=threshold, scale=scale), (1 - level) / beyond_threshold
    var = law.isf(share)
    mean_excess = lambda over: (scale + shape * (over - threshold)) / (1 - shape)
    es = var + mean_excess(var)
    if shape < 0:
        # A tail that would end goes on as an exponential over its last thousandth, with the density unbroken.
        last = law.isf(1e-3)
        es += 1e-3 / share * (1e-3 / law.pdf(last) - mean_excess(last))
    return var, es
