"""``Settings`` from a user's keywords or flags."""

from typing import Any

from partlll._errors import InputError
from partlll._protocols.parameters import Settings


def make_settings(**keywords: Any) -> Settings:
    """The keywords are those of ``Settings.of``. One that is None keeps its default."""
    given = {name: value for name, value in keywords.items() if value is not None}
    if "budget" in given and "eps" in given:
        raise InputError("give a budget or eps, not both")
    if given.get("fit"):
        given.setdefault("method", "paper")
    return Settings.of(**given)
