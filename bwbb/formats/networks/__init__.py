"""Files that hold a graph, with a mark of their format."""
