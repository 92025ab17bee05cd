"""Exports: any published view as a table, daily weather for crop models, and years of hours for plants."""
