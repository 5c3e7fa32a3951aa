"""What the compiled searches share. Importing this package or its `cache` does not load numba."""
