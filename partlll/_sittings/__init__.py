"""Sittings as their users hold them: questions in, checked answers out."""
