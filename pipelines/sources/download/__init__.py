"""Fetches INMET's and SONDA's files into the inbox."""
