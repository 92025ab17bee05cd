"""The quality rules, and their enforcement by Great Expectations."""
