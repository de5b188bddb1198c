"""The one-party search that solves a formula after a handover.

Clauses here hold literal codes: 2·variable for a variable, and one more for its negation.
"""
