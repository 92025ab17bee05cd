"""Fetches the files of INMET, SONDA and NASA POWER into the inbox."""
