# docs/alerts.md has a runbook for each alert, and how often a correct model raises it.
# Alerts carry no `instance`, so one stays the same alert when its symbol moves to another.
groups:
  - name: tailwatch-breaches
    rules:
      # While a symbol is not being scraped, as during a restart, its breaches stay as they were last seen.
      # Otherwise they would resolve, and then notify a second time.
      - record: symbol:tailwatch_breach:held
        expr: |
          max by (job, symbol, model, level, side, when, date, pages, figure) (tailwatch_breach)
          or (
            (symbol:tailwatch_breach:held unless on (job, symbol) tailwatch_price)
            and on (job, symbol) present_over_time(tailwatch_breach{figure="loss"}[3d])
          )

      - alert: TailwatchIntradayBreach
        expr: max without (figure) (symbol:tailwatch_breach:held{when="intraday", figure="loss"})
        labels: { severity: warning, kind: breach }
        annotations:
          summary: &breach-summary >-
            {{ $labels.symbol }} {{ $labels.side }} lost {{ $value | humanizePercentage }}
            {{ if eq $labels.when "close" }}at the close of{{ else }}during{{ end }} {{ $labels.date }}, beyond its VaR of
            {{ range printf "max(symbol:tailwatch_breach:held{job=%q,symbol=%q,side=%q,date=%q,figure='var'})" $labels.job $labels.symbol $labels.side $labels.date | query }}{{ . | value | humanizePercentage }}{{ end }}
            ({{ $labels.model }}, {{ $labels.level }})
          runbook: docs/alerts.md#tailwatchintradaybreach

      - alert: TailwatchCloseBreach
        expr: max without (figure) (symbol:tailwatch_breach:held{when="close", figure="loss"})
        labels: { severity: warning, kind: breach }
        annotations:
          summary: *breach-summary
          runbook: docs/alerts.md#tailwatchclosebreach

      - alert: TailwatchBreachBeyondES
        expr: |
          max without (figure, when) (symbol:tailwatch_breach:held{figure="loss"})
          > max without (figure, when) (symbol:tailwatch_breach:held{figure="es"})
        labels:
          severity: '{{ if eq $labels.pages "true" }}critical{{ else }}warning{{ end }}'
          kind: breach
        annotations:
          summary: >-
            {{ $labels.symbol }} {{ $labels.side }} lost {{ $value | humanizePercentage }} on {{ $labels.date }}, beyond its ES of
            {{ range printf "max(symbol:tailwatch_breach:held{job=%q,symbol=%q,side=%q,date=%q,figure='es'})" $labels.job $labels.symbol $labels.side $labels.date | query }}{{ . | value | humanizePercentage }}{{ end }}
            ({{ $labels.model }}, {{ $labels.level }})
          runbook: docs/alerts.md#tailwatchbreachbeyondes

      - record: date:tailwatch_breached_symbols:count
        expr: count by (job, date) (group by (job, date, symbol) (symbol:tailwatch_breach:held))

      - record: job:tailwatch_symbols:sum
        expr: sum by (job) (tailwatch_symbols)

      # The count of symbols dips during a restart, when that of breaches is held, so its recent maximum is taken.
      # It lasts as long as any breach of its day, as those that it had silenced would notify if it ended first.
      - alert: TailwatchMarketWideBreach
        expr: |
          (
            date:tailwatch_breached_symbols:count >= 10
            and date:tailwatch_breached_symbols:count >= on (job) group_left 0.1 * max_over_time(job:tailwatch_symbols:sum[3d])
          )
          or (date:tailwatch_breached_symbols:count and on (job, date) ALERTS{alertname="TailwatchMarketWideBreach"})
        labels: { severity: critical, kind: breach }
        annotations:
          summary: >-
            {{ $value }} symbols went beyond VaR on {{ $labels.date }}. The worst is
            {{ range printf "topk(1, symbol:tailwatch_breach:held{job=%q,date=%q,figure='loss'})" $labels.job $labels.date | query }}{{ .Labels.symbol }} {{ .Labels.side }}, which lost {{ . | value | humanizePercentage }}{{ end }}
          runbook: docs/alerts.md#tailwatchmarketwidebreach

      - record: book:tailwatch_book_breach:held
        expr: |
          max by (job, book, level, when, date, figure) (tailwatch_book_breach)
          or (
            (book:tailwatch_book_breach:held unless on (job, book) tailwatch_book_coverage_ratio)
            and on (job, book) present_over_time(tailwatch_book_breach{figure="var"}[3d])
          )

      - alert: TailwatchBookBreach
        expr: max without (figure) (book:tailwatch_book_breach:held{figure="loss"})
        labels: { severity: critical, kind: breach }
        annotations:
          summary: >-
            The book {{ $labels.book }} lost {{ printf "%.0f" $value }}
            {{ if eq $labels.when "close" }}at the close of{{ else }}during{{ end }} {{ $labels.date }}, beyond its VaR of
            {{ range printf "max(book:tailwatch_book_breach:held{job=%q,book=%q,when=%q,date=%q,figure='var'})" $labels.job $labels.book $labels.when $labels.date | query }}{{ . | value | printf "%.0f" }}{{ end }}
            ({{ $labels.level }})
          runbook: docs/alerts.md#tailwatchbookbreach

      - alert: TailwatchBookOverLimit
        expr: max without (figure) (book:tailwatch_book_breach:held{when="limit", figure="var"})
        labels: { severity: critical, kind: breach }
        annotations:
          summary: >-
            The book {{ $labels.book }} has a VaR of {{ printf "%.0f" $value }} after {{ $labels.date }}, over its limit of
            {{ range printf "max(book:tailwatch_book_breach:held{job=%q,book=%q,when=%q,date=%q,figure='limit'})" $labels.job $labels.book $labels.when $labels.date | query }}{{ . | value | printf "%.0f" }}{{ end }}
            ({{ $labels.level }})
          runbook: docs/alerts.md#tailwatchbookoverlimit

  - name: tailwatch-models
    rules:
      # History alone raises none of these: the limit must also have been exceeded live.
      - record: limit:tailwatch_cluster_p_value:live
        expr: max without (instance) (tailwatch_cluster_p_value and tailwatch_exceedances_total > 0)

      - record: limit:tailwatch_red_zone_p_value:live
        expr: |
          max without (instance) (
            tailwatch_binomial_p_value
            and tailwatch_basel_zone == 2
            and (tailwatch_tested_days or tailwatch_tested_outcomes) >= 100
            and tailwatch_cluster_p_value
            and tailwatch_exceedances_total > 0
          )

      # A page needs a p-value that is small even when multiplied by the number of limits watched (Bonferroni).
      - record: job:tailwatch_page_p_value:cut
        expr: 1e-4 / count by (job) (tailwatch_cluster_p_value)

      - alert: TailwatchRedZone
        expr: limit:tailwatch_red_zone_p_value:live
        keep_firing_for: 30m
        labels: { severity: warning, kind: model }
        annotations: &red-zone
          summary: >-
            {{ $labels.symbol }} {{ $labels.side }} is in the red zone with
            {{ range printf "max(tailwatch_tested_exceedances{job=%q,symbol=%q,model=%q,level=%q,side=%q})" $labels.job $labels.symbol $labels.model $labels.level $labels.side | query }}{{ . | value }}{{ end }}
            exceedances within 250 days (p = {{ printf "%.2g" $value }}; {{ $labels.model }}, {{ $labels.level }})
          runbook: docs/alerts.md#tailwatchredzone

      - alert: TailwatchRedZone
        expr: limit:tailwatch_red_zone_p_value:live < on (job) group_left job:tailwatch_page_p_value:cut
        keep_firing_for: 30m
        labels: { severity: critical, kind: model }
        annotations: *red-zone

      - alert: TailwatchClusteredExceedances
        expr: limit:tailwatch_cluster_p_value:live < 2e-4
        keep_firing_for: 30m
        labels: { severity: warning, kind: model }
        annotations: &cluster
          summary: >-
            {{ $labels.symbol }} {{ $labels.side }} has had
            {{ range printf "max(tailwatch_recent_exceedances{job=%q,symbol=%q,side=%q})" $labels.job $labels.symbol $labels.side | query }}{{ . | value }}{{ end }}
            exceedances within 10 days (p = {{ printf "%.2g" $value }}; {{ $labels.model }}, {{ $labels.level }})
          runbook: docs/alerts.md#tailwatchclusteredexceedances

      - alert: TailwatchClusteredExceedances
        expr: limit:tailwatch_cluster_p_value:live < on (job) group_left job:tailwatch_page_p_value:cut
        keep_firing_for: 30m
        labels: { severity: critical, kind: model }
        annotations: *cluster

      - alert: TailwatchBookRedZone
        expr: |
          max without (instance) (
            tailwatch_book_tested_exceedances
            and tailwatch_book_basel_zone == 2
            and tailwatch_book_tested_outcomes >= 100
            and tailwatch_book_exceedances_total > 0
            and on (job, level) tailwatch_alert_limit
          )
        keep_firing_for: 30m
        labels: { severity: warning, kind: model }
        annotations:
          summary: The book {{ $labels.book }} is in the red zone with {{ $value }} exceedances within 250 days ({{ $labels.model }}, {{ $labels.level }})
          runbook: docs/alerts.md#tailwatchbookredzone

      - alert: TailwatchFailingRefits
        expr: |
          max without (instance) (
            tailwatch_refused_refits >= 2 or (tailwatch_refused_refits and tailwatch_fallback == 1)
          )
        keep_firing_for: 30m
        labels: { severity: warning, kind: model }
        annotations:
          summary: >-
            {{ $labels.symbol }}:
            {{ if eq $value 1.0 }}no fit of {{ $labels.model }} has been accepted, so RiskMetrics stands in{{ else }}the last {{ $value }} fits of {{ $labels.model }} were refused, so an old one is in effect{{ end }}
          runbook: docs/alerts.md#tailwatchfailingrefits

  - name: tailwatch-engine
    rules:
      # Ticks wait behind the fits of a history, and its bad bars are rejected in bulk.
      - record: job:tailwatch_loading_history:bars
        expr: sum by (job) (increase(tailwatch_history_bars_total[5m])) > 0

      - alert: TailwatchFeedSilent
        expr: |
          min by (job, market) (tailwatch_feed_silence_seconds) > 600
          unless on (job) job:tailwatch_loading_history:bars
        for: 2m
        labels: { severity: critical, kind: engine }
        annotations:
          summary: The market {{ $labels.market }} is open, but has had no tick for {{ $value | humanizeDuration }}
          runbook: docs/alerts.md#tailwatchfeedsilent

      # One for each date, as an outage marks every symbol at once.
      - alert: TailwatchIncompleteDay
        expr: count by (job, date) (max by (job, symbol, date) (tailwatch_incomplete_day)) > 0
        for: 5m
        labels: { severity: warning, kind: engine }
        annotations:
          summary: The ticks of {{ $labels.date }} stopped early for {{ $value }} symbols, so their closes and VaR may be wrong
          runbook: docs/alerts.md#tailwatchincompleteday

      # After a week a symbol is taken to have stopped trading.
      - alert: TailwatchStaleForecast
        expr: |
          (time() - max by (job, symbol) (tailwatch_next_close_timestamp_seconds)) > 3600 < 7 * 86400
          unless on (job) job:tailwatch_loading_history:bars
        for: 5m
        labels: { severity: warning, kind: engine }
        annotations:
          summary: '{{ $labels.symbol }} should have closed a day {{ $value | humanizeDuration }} ago, so its forecasts are stale'
          runbook: docs/alerts.md#tailwatchstaleforecast

      - alert: TailwatchCalendarEnding
        expr: min by (job, market) (tailwatch_calendar_end_timestamp_seconds) < time() + 14 * 86400
        for: 5m
        labels: { severity: warning, kind: engine }
        annotations:
          summary: The holidays of the market {{ $labels.market }} are known only up to {{ $value | humanizeTimestamp | printf "%.10s" }}
          runbook: docs/alerts.md#tailwatchcalendarending

      - alert: TailwatchBookNotCovered
        expr: |
          max by (job, book) (tailwatch_book_coverage_ratio) < 0.95
          unless on (job) job:tailwatch_loading_history:bars
        for: 15m
        labels: { severity: warning, kind: engine }
        annotations:
          summary: The figures of the book {{ $labels.book }} cover only {{ $value | humanizePercentage }} of it
          runbook: docs/alerts.md#tailwatchbooknotcovered

      - record: job:tailwatch_rejected:rate5m
        expr: sum by (job) (rate(tailwatch_rejected_total[5m]))

      - record: job:tailwatch_inputs:rate5m
        expr: job:tailwatch_rejected:rate5m + sum by (job) (rate(tailwatch_ticks_total[5m]))

      - alert: TailwatchRejectionSurge
        expr: |
          job:tailwatch_rejected:rate5m / job:tailwatch_inputs:rate5m > 0.05
          and job:tailwatch_rejected:rate5m > 20 / 300
          unless on (job) job:tailwatch_loading_history:bars
        for: 10m
        labels: { severity: warning, kind: engine }
        annotations:
          summary: >-
            {{ $value | humanizePercentage }} of the input is rejected, mostly as
            {{ range printf "topk(1, sum by (reason) (rate(tailwatch_rejected_total{job=%q}[5m])))" $labels.job | query }}{{ .Labels.reason }}{{ end }}
          runbook: docs/alerts.md#tailwatchrejectionsurge

      - alert: TailwatchConsumerLag
        expr: |
          sum by (job) (tailwatch_input_lag) > 100 > 60 * job:tailwatch_inputs:rate5m
          unless on (job) job:tailwatch_loading_history:bars
        for: 10m
        labels: { severity: critical, kind: engine }
        annotations:
          summary: '{{ $value | humanize }} input records are waiting, which is over a minute of work'
          runbook: docs/alerts.md#tailwatchconsumerlag

      - alert: TailwatchSymbolOnTwoPartitions
        expr: sum by (job) (tailwatch_duplicated_symbols) > 0
        for: 2m
        labels: { severity: critical, kind: engine }
        annotations:
          summary: '{{ $value }} symbols arrive on more than one partition, so their figures are wrong'
          runbook: docs/alerts.md#tailwatchsymbolontwopartitions

      - alert: TailwatchEngineDown
        expr: |
          max by (job, instance) (up{job=~"tailwatch.*"} == 0 or tailwatch_ready == 0)
          or absent(up{job=~"tailwatch.*"})
        for: 3m
        labels: { severity: critical, kind: engine }
        annotations:
          summary: >-
            {{ if $labels.instance }}{{ $labels.instance }} has been unreachable or not ready{{ else }}No tailwatch instance has been scraped{{ end }}
            for 3 minutes, so limits are not being watched
          runbook: docs/alerts.md#tailwatchenginedown
