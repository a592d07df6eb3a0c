"""One writer for each format. Each takes grids of text."""
