"""The peer of the fitting benchmarks. Reads a request as JSON on standard input, and answers in JSON."""
import json
import sys
import time

import arch
import numpy as np
import pandas as pd
from arch import arch_model

MODELS = {
    "garch:normal:mle": {},
    "gjr:t:mle": {"o": 1, "dist": "t"},
    "gjr:skewt:mle": {"o": 1, "dist": "skewt"},
}


def fit(name, percent):
    # This start of the recursion is tailwatch's, so that both climb the same likelihood.
    return arch_model(percent, rescale=False, **MODELS[name]).fit(disp="off", backcast=float(np.var(percent)))


def log_likelihood(result, percent):
    """For returns as fractions, with the recursion started at the mean squared residual."""
    model, params = result.model, result.params.values
    count = model.volatility.num_params
    residuals = percent - params[0]
    variances = np.zeros(len(percent))
    unbounded = np.tile([1e-30, 1e30], (len(percent), 1))
    model.volatility.compute_variance(params[1 : 1 + count], residuals, variances, np.mean(residuals**2), unbounded)
    return model.distribution.loglikelihood(params[1 + count :], residuals, variances) + len(percent) * np.log(100)


def fits(request):
    windows = [100 * np.array(returns) for returns in request["windows"]]
    for percent in windows[:3]:
        fit(request["model"], percent)
    start = time.perf_counter()
    results = [fit(request["model"], percent) for percent in windows]
    seconds = time.perf_counter() - start
    return {
        "version": arch.__version__,
        "msPerFit": 1000 * seconds / len(windows),
        "logLikelihoods": [log_likelihood(*pair) for pair in zip(results, windows)],
    }


def backtest(request):
    percent = 100 * np.diff(np.log(pd.read_csv(request["path"]).close.values))
    window = request["window"]
    exceedances = 0
    for day in range(window, len(percent)):
        result = fit(request["model"], percent[day - window : day])
        forecast = result.forecast(horizon=1)
        quantile = result.model.distribution.ppf(0.01, result.params.values[-1:])
        limit = forecast.mean.values[-1, 0] + np.sqrt(forecast.variance.values[-1, 0]) * quantile
        exceedances += int(percent[day] < limit)
    return {"days": len(percent) - window, "exceedances": exceedances}


request = json.load(sys.stdin)
json.dump({"fits": fits, "backtest": backtest}[request["work"]](request), sys.stdout)
