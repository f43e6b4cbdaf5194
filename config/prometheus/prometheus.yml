global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ['alertmanager:9093']

scrape_configs:
  # The rules find the engine by a job name that begins with "tailwatch". Give each deployment its own.
  - job_name: tailwatch
    static_configs:
      - targets: ['engine:9464']
