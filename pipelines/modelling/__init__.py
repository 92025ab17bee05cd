"""Calibration, validation, estimates, trends and studies of the empirical models."""
