"""The best series: a value and an interval for every station and day."""
