"""One request and one result for each product, and the files that each offers."""
