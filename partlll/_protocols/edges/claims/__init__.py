"""``--method auto``: the paper's idea with practical constants. Its cost is measured, not proved.

An *opening* settles which of the K colors each party may use at each vertex. Then the parties take
turns to color their own edges. One that cannot color an edge *claims* a color at a vertex, and the
peer gives it up. So no color is ever permitted to both at one vertex.

``rule`` has the dialogue. ``opening``, ``layout``, ``announcements`` and ``regular`` are public.
``planner``, ``quotas`` and ``trials`` are one party's choices in the opening, and ``walker``,
``eviction`` and ``permits`` its coloring.
"""
