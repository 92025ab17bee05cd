"""The Dagster instance configuration, shipped as package data."""
