# Alert rules for a scrape job named gpssteer; docs/monitoring.md shows the job.
# Every replica gives the same gauges, so `max` makes one alert of them.
groups:
  - name: gpssteer
    rules:
      - alert: GpssteerDown
        # A scrape also fails while the database is down, or once its token has expired.
        expr: absent(up{job="gpssteer"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No gpssteer replica can be scraped. Check /readyz and the log.

      - alert: GpssteerReplicaDown
        expr: up{job="gpssteer"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: GpssteerAlarm
        # The service's own alarms, each with its own severity: the offset past 500 ns and 1 µs among them.
        expr: max by (code, severity) (gpssteer_alarm{job="gpssteer"}) == 1
        annotations:
          summary: "gpssteer raises {{ $labels.code }}. GET /v1/status gives the cure."

      - alert: GpssteerOffsetHeadingPast1Microsecond
        expr: max(abs(gpssteer_offset_ns{job="gpssteer"} + 7 * gpssteer_rate_ns_per_day{job="gpssteer"})) > 1000
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: At its present rate, GPS − UTC will be past 1 µs in a week.

      - alert: GpssteerReportLate
        # Two days: well before steering holds, which by default is at five.
        expr: max(gpssteer_report_age_seconds{job="gpssteer"}) > 2 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The newest accepted report is {{ $value | humanizeDuration }} old."

      - alert: GpssteerRequestsFailing
        # A full disk shows only here: reads go on, and writes get 503.
        expr: >-
          sum(gpssteer_request_duration_seconds_count{job="gpssteer", status=~"5.."}
            unless gpssteer_request_duration_seconds_count offset 15m) > 0
          or sum(increase(gpssteer_request_duration_seconds_count{job="gpssteer", status=~"5.."}[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: gpssteer has answered with a server error in the last 15 minutes. The log says why.

      - alert: GpssteerPollSlow
        expr: >-
          histogram_quantile(0.99, sum by (le) (rate(
            gpssteer_request_duration_seconds_bucket{job="gpssteer", route="/v1/directives/current"}[10m]
          ))) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One in a hundred of the MCS's polls takes over 250 ms.
