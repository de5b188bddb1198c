"""One party's edge coloring."""
