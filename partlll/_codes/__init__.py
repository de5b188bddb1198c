"""Bit strings, and every code that a message can hold."""
