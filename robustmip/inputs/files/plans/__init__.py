"""Plans from JSON, a table, or another solver's answer."""
