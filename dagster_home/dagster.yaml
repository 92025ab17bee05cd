# Copied into each home's own Dagster instance, <home>/state/dagster.
telemetry:
  enabled: false

# The warehouse has one writer. A file lock covers command-line refreshes as well.
concurrency:
  runs:
    max_concurrent_runs: 1
