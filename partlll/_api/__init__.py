"""What Python users call. ``partlll`` exports these names, each on first use."""
