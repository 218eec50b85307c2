"""Orders of small bandwidth. Each is an upper bound."""
