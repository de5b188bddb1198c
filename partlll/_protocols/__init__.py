"""The rules by which the parties proceed. ``table`` says which problem offers which."""
