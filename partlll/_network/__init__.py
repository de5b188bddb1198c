"""Carries one party's messages to a peer that is not trusted. See ``docs/wire.md``."""
