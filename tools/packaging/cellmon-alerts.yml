# SPDX-License-Identifier: GPL-2.0-only
# Prometheus alert rules for "cellmon metrics", written at least every 2 minutes to a
# file called cellmon.prom. The spread and the charge are examples: set your own.
groups:
  - name: cellmon
    rules:
      - alert: CellmonDanger
        expr: cellmon_fault{fault=~"(over|under)voltage|overtemperature|unwatched-cell"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.device }} at {{ $labels.location }}: {{ $labels.fault }}"

      - alert: CellmonFault
        expr: cellmon_fault{fault!~"(over|under)voltage|overtemperature|unwatched-cell"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.device }} at {{ $labels.location }}: {{ $labels.fault }}"

      - alert: CellmonBlind
        expr: cellmon_up == 0 or cellmon_devices == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A device does not answer, or there is none

      - alert: CellmonDeviceGone
        expr: cellmon_devices > 0 and cellmon_devices < max_over_time(cellmon_devices[1d])
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A monitor or a battery has gone; see cellmon list

      - alert: CellmonMetricsStale
        expr: time() - node_textfile_mtime_seconds{file=~"(.*/)?cellmon.prom"} > 600
        labels: {severity: critical}
        annotations:
          summary: cellmon metrics has stopped, so the other alerts cannot fire

      - alert: CellmonMetricsMissing
        expr: last_over_time(cellmon_devices[1d]) unless cellmon_devices
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The machine no longer reports its cells

      - alert: CellmonCellsApart
        expr: cellmon_cell_spread_volts > 0.1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.device }} at {{ $labels.location }}: the cells have drifted apart"

      - alert: CellmonBatteryLow
        expr: cellmon_battery_capacity_ratio < 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.device }} is nearly empty"
