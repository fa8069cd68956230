# For jobs that run daily with --metrics-file. Shorten the time for those that run more often.
groups:
  - name: seriesflock
    rules:
      - alert: SeriesflockJobStopped
        expr: time() - max by (job_name) (seriesflock_last_success_timestamp_seconds) > 26 * 3600
        labels:
          severity: warning
        annotations:
          summary: The seriesflock job {{ $labels.job_name }} has not finished a run for 26 hours.
