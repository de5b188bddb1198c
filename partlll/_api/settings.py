"""``Settings`` from a user's keywords or flags."""

from typing import Any

from partlll._errors import InputError
from partlll._protocols.parameters import Settings
from partlll._protocols.user.loading import is_protocol, with_protocol


def make_settings(**keywords: Any) -> Settings:
    """The keywords are those of ``Settings.of``. One that is None keeps its default.

    The strategy or the method may also be the local user's own protocol, which is then imported.
    """
    given = {name: value for name, value in keywords.items() if value is not None}
    if "budget" in given and "eps" in given:
        raise InputError("--budget and --eps exclude each other")
    if given.get("fit"):
        given.setdefault("method", "paper")
    own = [given.pop(name) for name in ("strategy", "method") if is_protocol(given.get(name))]
    settings = Settings.of(**given)
    return with_protocol(settings, own[0]) if own else settings
