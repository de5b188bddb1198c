"""Conflict-driven clause learning: incremental, with assumptions, and writing a proof.

The design follows Biere et al., "CaDiCaL 2.0". ``solver.py`` is the entrance, ``state.py`` lists
the data, and every other file is one technique. Literals are codes: 2·variable for a variable,
and one more for its negation. The *root* is decision level 0, whose assignments are final.
"""
