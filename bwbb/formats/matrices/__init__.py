"""Files that hold a matrix, with a mark of their format."""
