# Everything on one machine, on simulated prices. docs/dashboards.md says what to change for real ones.
x-tailwatch: &tailwatch
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-health: &health
  interval: 10s
  timeout: 10s
  retries: 6
  start_period: 60s

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    environment:
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
    healthcheck:
      <<: *health
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:19092']

  engine:
    <<: *tailwatch
    command: [run]
    ports: ['127.0.0.1:9464:9464']
    environment:
      TAILWATCH_BROKERS: kafka:19092
      TAILWATCH_SIMULATED: 'true'
      TAILWATCH_STRICT_METRIC_NAMES: 'true'
      TAILWATCH_BOOKS: >-
        [{"name": "SIM-HEDGED", "currency": "USD", "varLimit": 60000,
          "positions": [{"symbol": "SIM-BANK", "value": 1000000}, {"symbol": "SIM-INDEX", "value": -1200000}]}]
    depends_on:
      kafka: { condition: service_healthy }
    healthcheck:
      <<: *health
      test:
        [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

  feed:
    <<: *tailwatch
    command: [demo, --publish]
    environment:
      TAILWATCH_BROKERS: kafka:19092
    depends_on:
      engine: { condition: service_healthy }
    healthcheck:
      <<: *health
      test:
        [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

  prometheus:
    image: prom/prometheus:v3.7.3
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=400d
    ports: ['127.0.0.1:9090:9090']
    volumes: ['./config/prometheus:/etc/prometheus:ro', 'prometheus:/prometheus']
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:9090/-/ready']

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --data.retention=240h
      - --cluster.listen-address=
    ports: ['127.0.0.1:9093:9093']
    volumes: ['./config/alertmanager:/etc/alertmanager:ro', 'alertmanager:/alertmanager']
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:9093/-/ready']

  grafana:
    image: grafana/grafana:12.2.1
    restart: unless-stopped
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - ./config/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./config/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/tailwatch-overview.json
    depends_on:
      prometheus: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:3000/api/health']

volumes:
  kafka: {}
  prometheus: {}
  alertmanager: {}
  grafana: {}
