"""The ``veto`` rule for list coloring: vertices try public colors, and each party may refuse them.

``agenda`` is what both parties know, ``search`` finds a free color by counts, ``neighbors`` is what
one party knows, and ``rule`` has the messages.
"""
