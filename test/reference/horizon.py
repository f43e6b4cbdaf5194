"""VaR and ES of ten-day returns from arch's simulation forecast, for fixed parameters on the S&P 500."""
import json

import arch
import numpy as np
import pandas as pd
from arch import arch_model
from arch.univariate import SkewStudent, StudentsT

START, DAYS, HORIZON, PATHS = 1200, 1000, 10, 2_000_000
LEVELS = (0.99, 0.95)
# Parameters are in arch's order, for returns in percent.
CASES = {
    "garch:t": ({}, StudentsT, {"mu": 0.05, "omega": 0.02, "alpha": 0.1, "beta": 0.88, "nu": 6}),
    "ar(1)+gjr(2,1):skewt": (
        {"mean": "AR", "lags": 1, "p": 2, "o": 2},
        SkewStudent,
        {"mu": 0.02, "ar1": -0.08, "omega": 0.03, "alpha": 0.01, "alpha2": 0.02, "gamma": 0.1, "gamma2": 0.06,
         "beta": 0.86, "nu": 8, "skew": -0.15},
    ),
}

closes = pd.read_csv("node_modules/vega-datasets/data/sp500-2000.csv").close.values
percent = 100 * np.diff(np.log(closes))[START : START + DAYS]


def case(name):
    form, law, params = CASES[name]
    model = arch_model(percent, rescale=False, **form)
    model.distribution = law(seed=1)
    forecast = model.fix(list(params.values())).forecast(horizon=HORIZON, method="simulation", simulations=PATHS)
    returns = forecast.simulations.values[-1].sum(axis=1) / 100
    risk = []
    for level in LEVELS:
        for side, loss in (("long", -returns), ("short", returns)):
            var = np.quantile(loss, level)
            risk.append({"level": level, "side": side, "var": var, "es": loss[loss > var].mean()})
    return {"model": name, "params": {**params, "mu": params["mu"] / 100, "omega": params["omega"] / 1e4}, "risk": risk}


with open("test/reference/horizon.json", "w") as file:
    json.dump({"versions": {"arch": arch.__version__}, "start": START, "days": DAYS, "horizon": HORIZON,
               "levels": LEVELS, "cases": [case(name) for name in CASES]}, file)
