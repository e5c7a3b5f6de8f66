"""The whole structure: how its members combine, and when it first fails."""
