"""The tools that need no study: records, scenarios and microzonation."""
