# Alert rules for a scrape job named gpssteer, scraped at least once a minute; docs/monitoring.md shows the job.
# Every replica gives the same gauges, so `max` makes one alert of them. A missed scrape ends a gauge's series
# at once, so the rules look a little way back: it then neither raises an alert nor clears one.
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
        # Every alarm of the service's own, each with its own severity.
        expr: max by (code, severity) (last_over_time(gpssteer_alarm{job="gpssteer"}[3m])) == 1
        annotations:
          summary: "gpssteer raises {{ $labels.code }}. GET /v1/status gives the cure."

      - alert: GpssteerOffsetHeadingPastTolerance
        expr: >-
          max(abs(last_over_time(gpssteer_offset_ns{job="gpssteer"}[3m])
            + 7 * last_over_time(gpssteer_rate_ns_per_day{job="gpssteer"}[3m]))
          > last_over_time(gpssteer_tolerance_ns{job="gpssteer"}[3m]))
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: At its present rate, the offset will be past the tolerance in a week.

      - alert: GpssteerReportLate
        # By the source's own cadence, and before steering holds: for daily reports, at two days.
        expr: >-
          max(last_over_time(gpssteer_report_age_seconds{job="gpssteer"}[3m])
          > last_over_time(gpssteer_report_late_after_seconds{job="gpssteer"}[3m]))
        labels: {severity: warning}
        annotations:
          summary: "The newest accepted report is {{ $value | humanizeDuration }} old."

      - alert: GpssteerDatabaseReadOnly
        expr: last_over_time(gpssteer_database_writable{job="gpssteer"}[3m]) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} finds no writable database. Make it writable, or promote a standby."

      - alert: GpssteerNotificationFailing
        # Route this one by another way than the service's own messages.
        expr: max(last_over_time(gpssteer_notification_failing{job="gpssteer"}[3m])) > 0
        labels: {severity: critical}
        annotations:
          summary: gpssteer's messages are not reaching an address. GET /v1/status gives the cause.

      - alert: GpssteerTimerFailed
        # A scrape reaches one worker of several, hence the long look back.
        expr: max_over_time(gpssteer_timer_failed{job="gpssteer"}[15m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "A timer of {{ $labels.instance }} has failed. Keep its log, and restart it."

      - alert: GpssteerRequestsFailing
        # A full disk shows only here: reads go on, and writes get 503.
        expr: sum(increase(gpssteer_server_errors_total{job="gpssteer"}[15m])) > 0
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
