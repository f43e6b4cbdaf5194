"""`har-range` as docs/models.md defines it, on the S&P 500: whole columns by pandas, and scipy's own solvers."""
import json

import arch
import numpy as np
import pandas as pd
import scipy
from arch.univariate import SkewStudent
from scipy import optimize

from range_parts import T7, evt_risk, measures

LATER_DAYS = 40
LEVELS = (0.99, 0.95)
COMMON = pd.DataFrame(
    {"intercept": (0, 0), "day": (0.06, -0.02), "week": (0.38, -0.15), "month": (0.51, 0.91), "season": (0.14, 0.28),
     "trendDays": (-0.06, 0.01), "trendWeek": (-0.12, -0.37), "trendMonth": (0.11, 0.21), "trendSize": (0.31, 0.41),
     "gapDays": (-0.27, 0), "gapMonth": (0.59, 0), "bigMove": (0.07, 0.08), "cycle5": (0.08, 0.04),
     "cycle7": (0.19, 0.04)}, index=("ranges", "closes"))
# The first `closesOnly` bars keep only their close. From bar `crashAt` on, prices are lower by a quarter.
CASES = [
    {"name": "a window that ends as the crash of 2008 begins", "start": 1190, "days": 1000},
    {"name": "opening gaps, up to the crash of 2020", "start": 4060, "days": 1000},
    {"name": "a window of 120 days", "start": 3000, "days": 120},
    {"name": "closes alone", "start": 2000, "days": 1000, "closesOnly": 1041},
    {"name": "ranges that begin within the window", "start": 3500, "days": 600, "closesOnly": 250},
    {"name": "an overnight fall of a quarter", "start": 4200, "days": 500, "crashAt": 400},
]


def average(values, rate, start=0.0):
    """An exponential average as it stands before each day, and before the day after the last."""
    return pd.Series([start, *values]).ewm(alpha=rate, adjust=False).mean().to_numpy()


def varying_average(values, rates):
    """The same with a rate for each day, as the sum of each day's value times what is left of its weight."""
    log_kept = np.cumsum(np.log1p(-rates))
    left = np.exp(np.minimum(0, log_kept[:, None] - log_kept[None, :]))
    return np.append(0, np.tril(left) @ (rates * values))


def cycle(busyness, period):
    """How far each day's place in the cycle has been busier than the mean place."""
    days = np.arange(len(busyness) + 1)
    places = np.array([average(busyness[place::period], 0.1)[(days - place + period - 1) // period]
                       for place in range(period)])
    return places[days % period, days] - places.mean(axis=0)


def features(days, window):
    r = days.r.to_numpy()
    size = np.where(days.has_range, np.sqrt(0.4 * days.gap**2 + days.range**2), 1.1 * abs(r))
    long_start, short_start = size[:window][:250].mean(), size[:20].mean()
    level, season = average(size, 0.002, long_start), average(size, 0.01, long_start)
    day, week, month = np.append(short_start, size), average(size, 0.3, short_start), average(size, 0.1, short_start)
    floor = 0.15 * level
    move = np.clip(r / (month + floor)[:-1], -4, 4)
    busyness = np.log((size + floor[:-1]) / (week + floor)[:-1])
    overnight = (days.gap / (days.gap + days.range)).where(days.has_range, 0).to_numpy()
    gap_rate = size / (size + week[1:] + floor[:-1])
    sizes = {"day": day, "week": week, "month": month, "season": season}
    return level, pd.DataFrame({
        "intercept": 1.0,
        **{name: np.log((values + floor) / level) for name, values in sizes.items()},
        "trendDays": average(move, 0.4), "trendWeek": average(move, 0.15), "trendMonth": average(move, 0.03),
        "trendSize": abs(average(move, 0.07)),
        "gapDays": varying_average(overnight, gap_rate), "gapMonth": varying_average(overnight, 0.2 * gap_rate),
        "bigMove": np.append(0, np.maximum(0, abs(move) - 1.5)),
        "cycle5": cycle(busyness, 5), "cycle7": cycle(busyness, 7),
    })


def weights_of(days, level, x):
    """The root of the gamma regression's score plus the prior's."""
    from_return = days.r.abs() / 0.73
    reading = (0.3 * from_return + 0.7 * np.hypot(days.gap, days.range) / 0.9).where(days.has_range, from_return)
    target = reading.to_numpy() / level
    mix = np.array([days.has_range.mean(), 1 - days.has_range.mean()])
    centre = mix @ COMMON.to_numpy()
    precision = mix @ (1000, 3000) * np.cov(x.T, bias=True) + np.diag([0] + [5] * 13)

    def score(w):
        excess = target / np.exp(x @ w) - 1
        damped = np.minimum(excess, 4) + 4 * np.log(np.maximum(excess, 4) / 4)
        return x.T @ damped - precision @ (w - centre)

    w = optimize.root(score, centre, method="lm", tol=1e-14).x
    assert abs(score(w)).max() < 1e-8
    return w


def pooled(shocks):
    n = len(shocks)
    common = 0.02 + SkewStudent().ppf((np.arange(n) + 0.5) / n, [7, -0.07])
    spread = np.sqrt(np.mean(np.minimum(abs(shocks), 6 * abs(shocks).mean()) ** 2))
    return np.average([np.sort(shocks), spread * common], axis=0, weights=(n, 600))


def solved(case):
    n = case["days"]
    bars = SP500.iloc[case["start"] :][: n + 1 + LATER_DAYS].reset_index(drop=True)
    bars.iloc[case.get("crashAt", len(bars)) :] *= 0.75
    bars.loc[bars.index < case.get("closesOnly", 0), ["open", "high", "low"]] = np.nan
    days = measures(bars)
    level, table = features(days, n)
    x = table[COMMON.columns].to_numpy()
    w = weights_of(days[:n], level[:n], x[:n])
    path, r = level * np.exp(x @ w), days.r.to_numpy()[:n]
    loss = lambda scale: np.sum(np.log(scale * path[:n]) - T7.logpdf(r / (scale * path[:n])))
    scale = optimize.minimize_scalar(loss, bounds=(0.01, 100), options={"xatol": 1e-10}).x
    volatility = scale * path
    shocks = pooled(r / volatility[:n])
    risk = [{"level": p, "side": side, **dict(zip(("var", "es"), volatility[-1] * np.array(evt_risk(sign * shocks, p))))}
            for p in LEVELS for side, sign in (("long", -1), ("short", 1))]
    return {**case, "weights": dict(zip(COMMON.columns, w)), "scale": scale,
            "logLikelihoodUnderT7": -loss(scale), "risk": risk,
            "path": [{"days": days, "volatility": volatility[n + days]} for days in range(0, LATER_DAYS + 1, 4)],
            "features": [{"day": t, "level": level[t], "values": table.iloc[t].to_dict()} for t in (0, 1, 33, n)]}


SP500 = pd.read_csv("node_modules/vega-datasets/data/sp500-2000.csv")[["open", "high", "low", "close"]]
with open("test/reference/har-range.json", "w") as file:
    json.dump({"versions": {each.__name__: each.__version__ for each in (np, pd, scipy, arch)},
               "laterDays": LATER_DAYS, "cases": [solved(case) for case in CASES]}, file)
