"""Result files to plain tables: one module a format, over one text decoder."""
