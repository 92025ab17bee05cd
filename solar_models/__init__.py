"""Solar radiation science as plain functions on arrays."""
