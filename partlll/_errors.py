"""The errors a caller can meet, kept apart by whose fault they are."""

from partlll._phrases import Option, Phrase


class _Worded(Exception):
    """Its text is a plain string, and its ``phrase`` keeps the options."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*(str(each) if isinstance(each, Phrase) else each for each in arguments))
        self._given = arguments

    @property
    def phrase(self) -> Phrase:
        text = str(self)
        return Phrase(
            next((each for each in self._given if isinstance(each, str) and each == text), text)
        )


class PartlllError(_Worded):
    """Base of every error that partlll raises on purpose."""

    @property
    def options(self) -> dict[str, object]:
        """The keywords that the message names, each with the value that it gives them, or None."""
        parts = self.phrase.parts
        named = (part for part in parts if isinstance(part, Option))
        return {name: None if value == "" else value for name, value in named}


class InputError(PartlllError, ValueError):
    """An instance, a file or a setting cannot be used. The message says where and why."""


class CheckError(PartlllError):
    """The checker or PySAT contradicts a solver. This is a bug in partlll."""


class PeerError(PartlllError):
    """The peer, or the link to it, broke the protocol."""


class Stop(_Worded):
    """A run ends here without a verdict. The text says why. Callers see the status ``unknown``."""


class Stall(Stop):
    """A rule gets nowhere. A handover, where allowed, can still finish the run."""


class Impossible(Stop):
    """The messages show that there is no solution, in a way that needs no proof checker."""

    is_checked = True  # the report calls it proved


class OutOfBits(Stop):
    """The next message would take the run beyond the bits that the user allows."""


class OutOfConsent(Stop):
    """The next message would disclose more constraints than the user allows."""


class Undecided(PartlllError):
    """A ``Solver`` cannot answer, for a limit, a timeout or an interruption. This is not a no."""


class ProtocolError(InputError):
    """A protocol of your own raised, deadlocked or returned a wrong solution."""
