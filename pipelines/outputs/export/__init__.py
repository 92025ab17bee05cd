"""Exports: any published view as a table, and daily weather as crop models read it."""
