"""Real roads and addresses: from a map file or from a server that the user names, and kept in a cache."""
