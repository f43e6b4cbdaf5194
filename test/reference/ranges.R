# Both Yang-Zhang figures from TTR, on made-up bars whose overnight moves dwarf those of the day.
library(TTR)
set.seed(7)
days <- 30
gap <- rnorm(days, 0, 0.03)
body <- rnorm(days, 0.002, 0.006)
close <- 100 * exp(cumsum(gap + body))
open <- close * exp(-body)
bars <- round(cbind(Open = open, High = pmax(open, close) * exp(rexp(days, 300)),
                    Low = pmin(open, close) * exp(-rexp(days, 300)), Close = close), 4)
series <- xts::xts(bars, as.Date("2021-03-01") + seq_len(days) - 1)
jsonlite::write_json(list(
  versions = list(TTR = as.character(packageVersion("TTR"))),
  bars = unname(bars),
  gkYz = as.numeric(volatility(series, n = 1, calc = "gk.yz", N = 1)),
  yangZhang = as.numeric(volatility(series, n = 20, calc = "yang.zhang", N = 1))
), "test/reference/ranges.json", digits = NA, na = "null", auto_unbox = TRUE)
