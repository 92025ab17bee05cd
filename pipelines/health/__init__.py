"""Sensor periods and station health."""
