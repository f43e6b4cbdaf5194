"""Reference values for the tests of a forecast record, on simulated records that are saved beside them."""
import json
import subprocess

import arch
import numpy as np
import scipy
import statsmodels
import statsmodels.api as sm
import vartests
from arch.bootstrap import MCS
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA

rng = np.random.default_rng(7)
DRAWS = 20_000


def r(expression):
    """Numbers from R, which has the limiting law of A² in goftest."""
    return json.loads(subprocess.check_output(["Rscript", "-e", f"cat(jsonlite::toJSON({expression}, digits=NA))"]))


def short(values):
    return np.array([float(f"{value:.5g}") for value in values])


def result(statistic, p_value, **more):
    return {"statistic": float(statistic), "pValue": float(p_value), **more}


def dynamic_quantile(hits, var, p):
    """From statsmodels' least squares on the full design matrix."""
    lags = [hits[4 - lag : len(hits) - lag] - p for lag in range(1, 5)]
    fit = sm.OLS(hits[4:] - p, np.column_stack([np.ones(len(hits) - 4), var[4:], *lags])).fit()
    return (fit.fittedvalues**2).sum() / (p * (1 - p))


def portmanteau(violations, p):
    h = violations - p / 2
    return len(h) * sum((np.mean(h[lag:] * h[:-lag]) / np.mean(h * h)) ** 2 for lag in range(1, 6))


def share_at_least(observed, draw, draws=DRAWS):
    return np.mean([draw() >= observed - 1e-9 for _ in range(draws)])


def limit_tests(loss, var, es, tail_pit, level):
    n, p = len(loss), round(1 - level, 10)
    hits = (loss > var).astype(int)
    k = int(hits.sum())
    both = lambda upper: 2 * min(upper, 1 - upper)
    normal_both = lambda z: 2 * stats.norm.sf(abs(z))

    # Kerkhof and Melenberg's variances as Hernández-Lobato prints them.
    q = stats.norm.ppf(p)
    phi = stats.norm.pdf(q)
    scores = stats.norm.ppf(tail_pit)
    quantile = np.quantile(scores, p, method="inverted_cdf")
    rank = int((scores <= quantile).sum())
    km_var = np.sqrt(n) * (q - quantile) / np.sqrt(level * p / phi**2)

    def shortfall(z):
        cut = np.quantile(z, p, method="inverted_cdf")
        return np.maximum(cut - z, 0).mean() / p - cut

    es_variance = (-q * phi + p) / p**2 - phi**2 / p**2 + q**2 * level / p + 2 * q * phi * level / p**2
    km_es = np.sqrt(n) * (shortfall(scores) - phi / p) / np.sqrt(es_variance)
    km_count = sm.stats.proportions_ztest(k, n, p, prop_var=p)

    dq = dynamic_quantile(hits, var, p)
    weibull = vartests.duration_test(hits)
    residuals = (loss / es - 1)[hits == 1]
    t = stats.ttest_1samp(residuals, 0).statistic
    resamples = rng.choice(residuals - residuals.mean(), (DRAWS, k))
    z2 = lambda losses: (losses * (losses > var) / es).mean() / p
    drawn_losses = lambda: (rng.random(n) < p) * (var + rng.exponential(es - var))
    violations = (p - tail_pit) * (tail_pit <= p) / p
    de = np.sqrt(n) * (violations.mean() - p / 2) / np.sqrt(p * (1 / 3 - p / 4))
    de_upper = sum(stats.binom.pmf(j, n, p) * stats.irwinhall(j).sf(violations.sum()) for j in range(1, 120))
    box = portmanteau(violations, p)

    exact = {
        "binomial": result(k, stats.binomtest(k, n, p).pvalue),
        "basel": result(k, stats.binomtest(k, n, p, alternative="greater").pvalue),
        "kmExceedances": result(*km_count),
        "kmVar": result(km_var, both(stats.beta.cdf(stats.norm.cdf(quantile), rank, n + 1 - rank)), asymptoticPValue=normal_both(km_var)),
        "duEscanciano": result(de, both(de_upper), asymptoticPValue=normal_both(de)),
    }
    simulated = {
        "kmEs": result(km_es, both(share_at_least(shortfall(scores), lambda: shortfall(rng.normal(size=n)))), asymptoticPValue=normal_both(km_es)),
        "dynamicQuantile": result(dq, share_at_least(dq, lambda: dynamic_quantile(1.0 * (rng.random(n) < p), var, p), 4000), asymptoticPValue=stats.chi2.sf(dq, 6)),
        "duration": result(weibull["statistic"], share_at_least(weibull["statistic"], lambda: vartests.duration_test(rng.permutation(hits))["statistic"], 4000), asymptoticPValue=weibull["p-value"]),
        "mcNeilFrey": result(t, np.mean(stats.ttest_1samp(resamples, 0, axis=1).statistic >= t), asymptoticPValue=stats.norm.sf(t)),
        "acerbiSzekely": result(1 - z2(loss), share_at_least(z2(loss), lambda: z2(drawn_losses()))),
        "duEscancianoConditional": result(box, share_at_least(box, lambda: portmanteau(rng.permutation(violations), p)), asymptoticPValue=stats.chi2.sf(box, 5)),
    }
    return {"exact": exact, "simulated": simulated}


def distribution_tests(pit):
    z = stats.norm.ppf(pit)
    ratio = 2 * (ARIMA(z, order=(1, 0, 0)).fit().llf - stats.norm.logpdf(z).sum())
    [a2] = r(f"goftest::ad.test(c({','.join(map(str, pit))}))$statistic")
    counts = np.histogram(pit, bins=20, range=(0, 1))[0]
    tests = {
        "berkowitz": result(ratio, stats.chi2.sf(ratio, 3)),
        "andersonDarling": result(a2, *r(f"goftest::pAD({a2}, fast=FALSE, lower.tail=FALSE)")),
        "pitHistogram": result(*stats.chisquare(counts), counts=counts.tolist()),
    }
    for power in range(1, 5):
        series = (pit - pit.mean()) ** power
        correlations = sm.tsa.acf(series, nlags=20)[1:].tolist()
        tests[f"pitCorrelogram{power}"] = result(*acorr_ljungbox(series, [20]).iloc[0], autocorrelations=correlations)
    return tests


def normal_figures(volatility, level):
    z = stats.norm.ppf(level)
    return {"var": short(z * volatility), "es": short(stats.norm.pdf(z) / (1 - level) * volatility)}


def fz0(y, figures, p):
    v, e = -figures["var"], -figures["es"]
    return -1.0 * (y <= v) * (v - y) / (p * e) + v / e + np.log(-e) - 1


def case(days, level, side):
    """Normal forecasts that half follow the volatility of t returns, and two rivals."""
    actual = 0.01 * np.exp(0.4 * np.sin(np.arange(days) / 15))
    returns = short(actual * rng.standard_t(8, days) * np.sqrt(6 / 8))
    volatility = np.sqrt(0.01 * actual)
    figures = {**normal_figures(volatility, level), "pit": stats.norm.cdf(returns / volatility).round(12)}
    y, tail_pit = (returns, figures["pit"]) if side == "long" else (-returns, 1 - figures["pit"])
    rivals = {"aware": normal_figures(actual, level), "blind": normal_figures(np.full(days, 0.01), level)}
    losses = {name: fz0(y, own, 1 - level) for name, own in {"half": figures, **rivals}.items()}
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": int(4 * (days / 100) ** (2 / 9)), "use_correction": False}}
    fits = {f"{a} {b}": sm.OLS(losses[a] - losses[b], np.ones(days)).fit(**hac) for a in losses for b in losses if a != b}
    mcs = MCS(np.column_stack(list(losses.values())), 0.05, DRAWS, round(days ** (1 / 3)), "R", "stationary", seed=1)
    mcs.compute()
    return {
        "level": level, "side": side, "returns": returns, "figures": figures, "rivals": rivals,
        **limit_tests(-y, figures["var"], figures["es"], tail_pit, level),
        "distribution": distribution_tests(figures["pit"]),
        "fz0": {name: loss.mean() for name, loss in losses.items()},
        "dieboldMariano": {pair: result(fit.tvalues[0], fit.pvalues[0]) for pair, fit in fits.items()},
        "confidenceSet": {name: mcs.pvalues["Pvalue"][i] for i, name in enumerate(losses)},
    }


scores = [0.05, 0.2, 0.5, 1, 2.492, 3.857, 6, 10, 15]
values = {
    "versions": {
        **{package.__name__: package.__version__ for package in (arch, scipy, statsmodels, vartests)},
        "goftest": r('as.character(packageVersion("goftest"))')[0],
    },
    "cases": [case(512, 0.95, "long"), case(343, 0.975, "short")],
    "andersonDarlingSurvival": list(zip(scores, r(f"goftest::pAD(c({str(scores)[1:-1]}), fast=FALSE, lower.tail=FALSE)"))),
}
with open("test/reference/evaluation.json", "w") as file:
    json.dump(values, file, separators=(",", ":"), default=np.ndarray.tolist)
