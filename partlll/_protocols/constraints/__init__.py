"""The machinery that SAT, hypergraph coloring and list coloring share.

All three forbid a set of *items* to look alike. In a *signed* constraint, a clause, an item is
2·variable + negated, and they must not all be false. In an unsigned one, a hyperedge or an edge,
an item is a variable, and they must not all have the same value.
"""
