"""Irradia's pipeline: a subpackage per stage, thin Dagster assets and the command line."""
