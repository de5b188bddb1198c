"""Starting our own code in another Python process."""
