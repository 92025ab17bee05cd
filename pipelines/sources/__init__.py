"""Turns files into readings. Nothing here touches the database."""
