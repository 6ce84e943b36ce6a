# A service chain with its measurements on a dashboard. After make package:
#   docker compose -f docker/compose.yaml up --build
#
#   alice       firewall       bob        Linux hosts, each in the network namespace of the Gatun below it
#     | tap       | tap         | tap
#   headend --- proxy ------- egress      joined by memif sockets in a volume
#
# The traffic uses no network of Docker's, so Docker need not provide IPv6 or create interfaces in a known order.

x-build: &build
  context: ../target/dist
  dockerfile: ../../docker/Dockerfile

x-gatun: &gatun
  image: gatun
  build:
    <<: *build
    target: gatun
  cap_drop: [ALL]
  cap_add: [NET_ADMIN]
  devices: [/dev/net/tun]
  sysctls:
    net.ipv6.conf.default.disable_ipv6: 0
    net.ipv6.conf.all.forwarding: 1
  volumes:
    - ./lab:/lab:ro
    - memif:/memif

x-host: &host
  image: gatun-lab-host
  build:
    <<: *build
    target: host
  cap_drop: [ALL]
  cap_add: [NET_ADMIN, NET_RAW]
  volumes:
    - ./lab:/lab:ro

services:
  proxy:
    <<: *gatun
    command: run /lab/proxy.conf --metrics 0.0.0.0:9100
  # A memif client does not start before its server.
  headend:
    <<: *gatun
    command: run /lab/headend.conf --metrics 0.0.0.0:9100
    restart: on-failure
    depends_on:
      proxy: {condition: service_healthy}
  egress:
    <<: *gatun
    command: run /lab/egress.conf --metrics 0.0.0.0:9100
    restart: on-failure
    depends_on:
      proxy: {condition: service_healthy}

  alice:
    <<: *host
    command: /lab/host alice
    network_mode: service:headend
    depends_on: [headend]
  firewall:
    <<: *host
    command: /lab/host firewall
    network_mode: service:proxy
    depends_on: [proxy]
  bob:
    <<: *host
    command: /lab/host bob
    network_mode: service:egress
    depends_on: [egress]

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./lab/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../examples/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /dashboards/gatun.json
    volumes:
      - ./grafana:/dashboards:ro
      - ./lab/grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/gatun.yml:ro
      - ./lab/grafana-prometheus.yml:/etc/grafana/provisioning/datasources/gatun.yml:ro
    depends_on: [prometheus]

volumes:
  memif:
