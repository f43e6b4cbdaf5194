apiVersion: 1
providers:
  - name: tailwatch
    folder: tailwatch
    type: file
    options:
      path: /etc/grafana/dashboards
