"""Two parties solve one problem in few bits.

The names in ``__all__``, here and in the public submodules, are the public API. They load on first
use, so that importing the package does not import NumPy.
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING

from partlll._version import __version__ as __version__

if TYPE_CHECKING:
    from partlll._api.experiments import analyze as analyze
    from partlll._api.experiments import compare as compare
    from partlll._api.experiments import generate as generate
    from partlll._api.experiments import sweep as sweep
    from partlll._api.parties import party as party
    from partlll._api.replaying import replay as replay
    from partlll._api.sittings import serve as serve
    from partlll._api.solver import Solver as Solver
    from partlll._api.solving import edgecolor as edgecolor
    from partlll._api.solving import hypercolor as hypercolor
    from partlll._api.solving import listcolor as listcolor
    from partlll._api.solving import solve as solve
    from partlll._api.solving import solve_lll as solve_lll
    from partlll._api.solving import vizing as vizing
    from partlll._api.splitting import split as split
    from partlll._api.verifying import Verification as Verification
    from partlll._api.verifying import verify as verify
    from partlll._errors import CheckError as CheckError
    from partlll._errors import InputError as InputError
    from partlll._errors import PartlllError as PartlllError
    from partlll._errors import PeerError as PeerError
    from partlll._errors import ProtocolError as ProtocolError
    from partlll._errors import Undecided as Undecided
    from partlll._protocols.custom import Event as Event
    from partlll._protocols.custom import Variable as Variable
    from partlll._protocols.user.protocol import Protocol as Protocol
    from partlll._runs.result import Result as Result


# The module that defines each public name. Type checkers need the same list above.
_HOMES = {
    "CheckError": "_errors",
    "Event": "_protocols.custom",
    "InputError": "_errors",
    "PartlllError": "_errors",
    "PeerError": "_errors",
    "Protocol": "_protocols.user.protocol",
    "ProtocolError": "_errors",
    "Result": "_runs.result",
    "Solver": "_api.solver",
    "Undecided": "_errors",
    "Variable": "_protocols.custom",
    "Verification": "_api.verifying",
    "analyze": "_api.experiments",
    "compare": "_api.experiments",
    "edgecolor": "_api.solving",
    "generate": "_api.experiments",
    "hypercolor": "_api.solving",
    "listcolor": "_api.solving",
    "party": "_api.parties",
    "replay": "_api.replaying",
    "serve": "_api.sittings",
    "solve": "_api.solving",
    "solve_lll": "_api.solving",
    "split": "_api.splitting",
    "sweep": "_api.experiments",
    "verify": "_api.verifying",
    "vizing": "_api.solving",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f"partlll.{_HOMES[name]}"), name)
        if name in ("codes", "formats"):
            return _import_module(f"partlll.{name}")
        raise AttributeError(f"module 'partlll' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_HOMES, "codes", "formats", "__version__"]


# In a checkout, `formats/` and `cli/` lie beside this package; in a wheel they lie inside it.
_package = _Path(__file__).parent
if not (_package / "cli").is_dir():
    __path__.append(str(_package.parent))
