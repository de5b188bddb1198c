"""Quotes around a field. This module imports nothing heavy."""


def quoted(word: str) -> str:
    """A field as CSV quotes it."""
    return '"' + word.replace('"', '""') + '"'
