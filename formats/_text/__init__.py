"""Bytes and text: encodings, archives, tokens, delimited tables, atomic files."""
