"""A user's own protocol, two plain functions, as a rule of the engine."""
