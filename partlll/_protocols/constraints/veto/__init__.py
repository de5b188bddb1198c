"""The ``veto`` rule for list coloring: vertices try public colors, and each party may refuse them.

If every list is longer than its vertex's degree, it ends with a coloring, whatever the coins. The
first unsettled vertex can clash only with settled neighbors, so it is settled before it has tried
its whole list. Flin and Mittal's O(n) bound does not carry over: it is for one vertex at a time and
truly random orders, while ours go in batches, and step through a list with a random stride.

``agenda`` is what both parties know, ``search`` finds a free color by counts, ``neighbors`` is what
one party knows, and ``rule`` has the messages.
"""
