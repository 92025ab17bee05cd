"""The stages as Dagster assets, with their checks, schedule and sensors."""
