"""Codes for a protocol of your own: ``channel.send(value, code)`` and ``channel.receive(code)``.

>>> from partlll import codes
>>> codes.ListOf(codes.OneOf("abc")).encode(["c", "a"])
'01011000'
"""

from partlll._protocols.user.values import Bitmap, Integer, ListOf, OneOf, Subset

__all__ = ["Bitmap", "Integer", "ListOf", "OneOf", "Subset"]
