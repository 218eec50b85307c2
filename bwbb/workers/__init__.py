"""Where tasks run: a thread, worker processes, or a Dask cluster."""
