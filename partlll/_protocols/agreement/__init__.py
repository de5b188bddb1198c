"""Metered set-up between two sites that hold constraints: finding what nobody agreed beforehand.

Each exchange is a *script* (see ``_engine/script.py``), and ``problem`` strings them together.
"""
