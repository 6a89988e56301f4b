# SPDX-License-Identifier: GPL-2.0-only
# For promtool: which alerts fire, and when. Each machine has one thing wrong, or none.
rule_files: [../packaging/cellmon-alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'cellmon_fault{instance="well",fault="overvoltage"}', values: 0x70}
      - {series: 'cellmon_fault{instance="well",fault="chip-reset"}', values: 0 1 1 0x67}
      - {series: 'cellmon_up{instance="well"}', values: 1 0 1x68}
      - {series: 'cellmon_devices{instance="well"}', values: 2 1 2x68}
      - {series: 'cellmon_cell_spread_volts{instance="well"}', values: 0.2x30 0.02x40}
      - {series: 'cellmon_battery_capacity_ratio{instance="well"}', values: 0.1x70}
      - {series: 'node_textfile_mtime_seconds{instance="well",file="cellmon.prom"}', values: 0+60x70}
      - {series: 'node_textfile_mtime_seconds{instance="well",file="apt.prom"}', values: 0x70}
      - {series: 'cellmon_fault{instance="high",fault="overvoltage"}', values: 0 1x69}
      - {series: 'cellmon_fault{instance="wire",fault="open-wire"}', values: 1x70}
      - {series: 'cellmon_up{instance="deaf"}', values: 0x70}
      - {series: 'cellmon_devices{instance="none"}', values: 0x70}
      - {series: 'cellmon_devices{instance="fewer"}', values: 2 1x69}
      - {series: 'cellmon_devices{instance="off"}', values: 1 stale}
      - {series: 'node_textfile_mtime_seconds{instance="old",file="/a/cellmon.prom"}', values: 0x70}
      - {series: 'cellmon_cell_spread_volts{instance="apart"}', values: 0.11x70}
      - {series: 'cellmon_battery_capacity_ratio{instance="low"}', values: 0.09x70}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="CellmonDanger",instance="high"}', value: 1}
      - expr: count(count_over_time(ALERTS{alertstate="firing",instance="well"}[70m]))
        eval_time: 65m
        exp_samples: []
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples:
          - {labels: '{alertname="CellmonDanger",instance="high"}', value: 1}
          - {labels: '{alertname="CellmonFault",instance="wire"}', value: 1}
          - {labels: '{alertname="CellmonBlind",instance="deaf"}', value: 1}
          - {labels: '{alertname="CellmonBlind",instance="none"}', value: 1}
          - {labels: '{alertname="CellmonDeviceGone",instance="fewer"}', value: 1}
          - {labels: '{alertname="CellmonMetricsMissing",instance="off"}', value: 1}
          - {labels: '{alertname="CellmonMetricsStale",instance="old"}', value: 1}
          - {labels: '{alertname="CellmonCellsApart",instance="apart"}', value: 1}
          - {labels: '{alertname="CellmonBatteryLow",instance="low"}', value: 1}
