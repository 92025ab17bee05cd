"""One module per command. Each has a function `command`, and imports heavy modules inside it."""
