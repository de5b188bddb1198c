"""Two parties solve one problem in few bits.

The names in ``__all__``, here and in ``partlll.formats``, are the public API. They load on first
use, so that importing the package does not import Numba.
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING

from partlll._errors import CheckError, InputError, PartlllError

if TYPE_CHECKING:
    from partlll._api.solving import (
        Event,
        Result,
        Variable,
        edgecolor,
        hypercolor,
        listcolor,
        solve,
        solve_lll,
        vizing,
    )

__version__ = "0.1.0"
__all__ = [
    "CheckError",
    "Event",
    "InputError",
    "PartlllError",
    "Result",
    "Variable",
    "edgecolor",
    "hypercolor",
    "listcolor",
    "solve",
    "solve_lll",
    "vizing",
]

# In a checkout, `formats/` and `cli/` lie beside this package; in a wheel they lie inside it.
_package = _Path(__file__).parent
if not (_package / "cli").is_dir():
    __path__.append(str(_package.parent))


def __getattr__(name: str) -> object:
    if name in __all__:
        return getattr(_import_module("partlll._api.solving"), name)
    raise AttributeError(f"module 'partlll' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
