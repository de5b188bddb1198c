"""A focused random walk over constraints, and the watches that find violated ones."""
