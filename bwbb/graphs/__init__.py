"""The graph, its distances, and the families that can be generated."""
