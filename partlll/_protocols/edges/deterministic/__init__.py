"""2Δ − 1 colors with no coins, in at most two messages and 30 bits a vertex.

The protocol is from Chang, Mishra, Nguyen and Salim, "Round and Communication Efficient Graph
Coloring". It is kept as a baseline, so it sends its bitmaps as they are, uncompressed.
"""
