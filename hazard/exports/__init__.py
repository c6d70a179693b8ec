"""Writers of text, tables, GIS files and archives."""
