"""The ``refine`` rule: proposals and counterexamples, after Clarkson. Its cost is not proved.

The *proposer* solves its share with all that was disclosed, and sends what changed. The
*challenger* answers with counterexamples: constraints of its own that the proposal violates. If
there are none, the proposal is a solution; if the proposer has none to make, there is no solution.
"""
