"""What one party does alone: clause learning, local search, edge coloring."""
