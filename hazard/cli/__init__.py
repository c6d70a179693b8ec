"""The `hazard` command."""
