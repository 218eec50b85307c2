"""Orders with a small profile, for skyline solvers. Nothing is proved of them."""
