"""What all problems share: turns, counters and the meter. It knows no problem, and does no I/O."""
