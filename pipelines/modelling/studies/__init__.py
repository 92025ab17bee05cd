"""Studies: a TOML file that says what to fit, where and how, and the tables that it gives."""
