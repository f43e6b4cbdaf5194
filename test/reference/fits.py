"""arch's fits on real windows, scored with the recursion started at the mean squared residual."""
import json
import os
from pathlib import Path

import arch
import numpy as np
import pandas as pd
from arch import arch_model

MODELS = {
    "garch:normal:mle": {},
    "garch:t:mle": {"dist": "t"},
    "gjr:skewt:mle": {"o": 1, "dist": "skewt"},
    "gjr(2,2):t:mle": {"p": 2, "o": 2, "q": 2, "dist": "t"},
    "power-garch:t:mle": {"power": 1.0, "dist": "t"},
}
DAYS = 1000


def fit(file, returns, start, name):
    percent = 100 * returns[start : start + DAYS]
    model = arch_model(percent, rescale=False, **MODELS[name])
    params = model.fit(disp="off", backcast=float(np.var(percent))).params.values
    count = model.volatility.num_params
    residuals = np.append(percent - params[0], 0.0)
    backcast = model.volatility.backcast_transform(np.mean(residuals[:-1] ** 2))
    variances = np.zeros(DAYS + 1)
    unbounded = np.tile([1e-30, 1e30], (DAYS + 1, 1))
    model.volatility.compute_variance(params[1 : 1 + count], residuals, variances, backcast, unbounded)
    likelihood = model.distribution.loglikelihood(params[1 + count :], residuals[:-1], variances[:-1])
    return {"file": file, "start": start, "model": name, "percentParams": params.tolist(),
            "logLikelihood": likelihood + DAYS * np.log(100), "nextVolatility": np.sqrt(variances[-1]) / 100}


def returns_of(path):
    return np.diff(np.log(pd.read_csv(path).close.values))


sp500 = returns_of("node_modules/vega-datasets/data/sp500-2000.csv")
fits = [fit("sp500", sp500, start, name) for start in (0, 1400, 2800, 4100) for name in MODELS]
for path in sorted(Path(os.environ["TAILWATCH_TEST_DATA"], "panel").glob("*.csv")):
    fits += [fit(f"panel/{path.name}", returns_of(path), start, name) for start in (500, 3000) for name in list(MODELS)[:3]]
with open("test/reference/fits.json", "w") as file:
    json.dump({"versions": {"arch": arch.__version__}, "days": DAYS, "fits": fits}, file)
