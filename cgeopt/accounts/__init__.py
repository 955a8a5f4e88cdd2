"""The social accounting matrix: reading, roles, balance and the standard form."""
