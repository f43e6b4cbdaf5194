# Both receivers are empty until you give them a pager and a channel: see docs/alerts.md.
# Start Alertmanager with --data.retention=240h, or it forgets what it has sent after five days.
receivers:
  - name: pager
  - name: channel

route:
  receiver: channel
  group_by: [job, alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 12h
  routes:
    # A breach is news once. Those of one day go out together, and none is repeated while it lasts.
    - matchers: [kind="breach"]
      group_by: [job, kind, date]
      repeat_interval: 240h
      routes:
        - matchers: [book!=""]
          group_by: [job, alertname, book, date]
          receiver: pager
        - matchers: [severity="critical"]
          receiver: pager
    - matchers: [kind="model"]
      repeat_interval: 240h
      routes:
        - matchers: [severity="critical"]
          receiver: pager
    - matchers: [severity="critical"]
      receiver: pager

inhibit_rules:
  # One crash is one notification: its symbols, and what it does to their backtests, stay quiet.
  - source_matchers: [alertname="TailwatchMarketWideBreach"]
    target_matchers: [kind="breach", symbol!=""]
    equal: [job, date]
  - source_matchers: [alertname="TailwatchMarketWideBreach"]
    target_matchers: [kind="model"]
    equal: [job]
  - source_matchers: [alertname="TailwatchBreachBeyondES"]
    target_matchers: [alertname=~"TailwatchIntradayBreach|TailwatchCloseBreach"]
    equal: [job, symbol, side, date]
  - source_matchers: [kind="model", severity="critical"]
    target_matchers: [kind="model", severity="warning"]
    equal: [job, alertname, symbol, side]
  # The cause is told, and not its symptoms.
  - source_matchers: [alertname=~"TailwatchEngineDown|TailwatchConsumerLag|TailwatchFeedSilent"]
    target_matchers: [alertname="TailwatchStaleForecast"]
    equal: [job]
