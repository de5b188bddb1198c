"""Formulas, hypergraphs, graphs and lists as plain data, and their checkers. No protocol."""
