"""The study: its description, its arrays, how it is assembled and where it is stored."""
