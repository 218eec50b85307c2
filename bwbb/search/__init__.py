"""The exact search: the candidate loop, its trees, and the workers that prune them."""
