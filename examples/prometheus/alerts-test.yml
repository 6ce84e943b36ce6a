# Tests alerts.yml: run "promtool test rules" on this file. All is well for two minutes, and then each fault occurs.
rule_files: [alerts.yml]
evaluation_interval: 30s
tests:
  - interval: 30s
    input_series:
      - {series: 'up{job="gatun",instance="a"}', values: 1x4 0x10}
      - {series: 'gatun_port_up{port="core"}', values: 1x4 0x10}
      - {series: 'gatun_port_missed_packets_total{port="core"}', values: 0x4 10+10x10}
      - {series: 'gatun_policy_up{policy="gold"}', values: 1x15}
      - {series: 'gatun_policy_up{policy="lone"}', values: 1x4 0x10}
      - {series: 'gatun_policy_path_valid{policy="gold",path="main"}', values: 1x4 0x10}
      - {series: 'gatun_policy_path_valid{policy="gold",path="backup"}', values: 1x15}
      - {series: 'gatun_policy_path_valid{policy="lone",path="main"}', values: 1x4 0x10}
      - {series: 'gatun_policy_switches_total{policy="gold"}', values: 0x4 2+2x10}
      - {series: 'gatun_policy_switches_total{policy="lone"}', values: 0x4 1x10}
      - {series: 'gatun_service_up{service="fw"}', values: 1x15}
      - {series: 'gatun_service_up{service="nat"}', values: 1x4 0x10}
      - {series: 'gatun_service_instance_up{service="fw",member="a"}', values: 1x4 0x10}
      - {series: 'gatun_service_instance_up{service="fw",member="b"}', values: 1x15}
      - {series: 'gatun_service_instance_up{service="nat",member="a"}', values: 1x4 0x10}
      - {series: 'gatun_flow_sent_packets_total{monitor="web"}', values: 0+1000x15}
      - {series: 'gatun_flow_lost_packets_total{monitor="web"}', values: 0x4 20+20x10}
      - {series: 'gatun_flow_sent_packets_total{monitor="mail"}', values: 0+1000x15}
      - {series: 'gatun_flow_lost_packets_total{monitor="mail"}', values: 0+5x15}
      - {series: 'gatun_flow_silent{monitor="web"}', values: 0x4 1x10}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 2m, exp_samples: []}
    alert_rule_test:
      - alertname: GatunDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: gatun, instance: a}
            exp_annotations: {summary: a does not answer}
      - alertname: GatunPortDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, port: core}
            exp_annotations: {summary: Port core has no link}
      - alertname: GatunPortOverrun
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, port: core}
            exp_annotations: {summary: Port core gets more frames than its workers read}
      - alertname: GatunPolicyDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, policy: lone}
            exp_annotations: {summary: Policy lone has no valid path}
      - alertname: GatunPathInvalid
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, policy: gold, path: main}
            exp_annotations: {summary: Path main of policy gold is invalid}
      - alertname: GatunPolicyFlapping
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, policy: gold}
            exp_annotations: {summary: Policy gold keeps changing its path}
      - alertname: GatunServiceDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, service: nat}
            exp_annotations: {summary: Service nat has no live instance}
      - alertname: GatunInstanceDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, service: fw, member: a}
            exp_annotations: {summary: Instance a of service fw is dead}
      - alertname: GatunFlowLoss
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, monitor: web}
            exp_annotations: {summary: Flow web loses more than 1% of its packets}
      - alertname: GatunFlowSilent
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, monitor: web}
            exp_annotations: {summary: The far end of flow web does not answer}
