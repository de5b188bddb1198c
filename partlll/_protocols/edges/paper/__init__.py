"""``--method paper``: the construction (``rule``), its ``constants`` and its bounds (``tails``)."""
