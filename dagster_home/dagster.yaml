# Copied into each home's own Dagster instance, <home>/state/dagster.
telemetry:
  enabled: false

# The warehouse has one writer. A file lock covers command-line refreshes as well.
concurrency:
  runs:
    max_concurrent_runs: 1

# The sensors tick thousands of times a day, and nearly always find nothing to do.
retention:
  sensor:
    purge_after_days:
      skipped: 1
      failure: 30

# No first-visit dialogs.
nux:
  enabled: false
