"""Edge coloring with barred colors, fixed edges and an earlier plan. Its cost is not proved.

It is ``claims`` on the vertices that both parties have. Any other vertex is wholly its owner's. A
bar or a fixed edge *closes* a color at a vertex for both parties, for good. A party starts from its
earlier plan, and claims those colors of it that are not its own.

``opening`` finds the budget, the closed colors and the quotas, or why there is no schedule.
``rule`` has the claims. ``scheduler`` and ``chains`` are one party's coloring.
"""
