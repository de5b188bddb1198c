"""From what a user names or passes to ``Settings``. This is the only place that imports their code.

Call it with what the local user gave, and never with text from a peer or a stored file.
"""

import importlib
import runpy
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from partlll._errors import InputError, ProtocolError
from partlll._functions import Imported
from partlll._protocols.settings import Settings
from partlll._protocols.table import OWN_NAME, OWN_PREFIX
from partlll._protocols.user.channel import describe
from partlll._protocols.user.protocol import Protocol
from partlll._protocols.user.rule import own_rule


def is_protocol(rule: object) -> bool:
    """Whether ``rule`` is meant as a protocol, and not as the name of a rule in the table."""
    return ":" in rule if isinstance(rule, str) else _is_code(rule)


def _is_code(rule: object) -> bool:
    is_pair = isinstance(rule, tuple | list) and len(rule) == 2 and all(map(callable, rule))
    return is_pair or isinstance(rule, Protocol) or callable(rule)


def load_protocol(rule: Any) -> Protocol:
    """A named protocol from a ``Protocol``, one function or two, MODULE:NAME or FILE.py:NAME."""
    found, name = rule, getattr(rule, "__name__", "")
    if isinstance(rule, str):
        found, name = _look_up(rule), rule.rpartition(":")[2]
    if not _is_code(found):
        raise InputError(
            f"{str(rule)[:80]} is of type {type(found).__name__}, not partlll.Protocol(alice, bob)"
        )
    if not isinstance(found, Protocol):
        found = Protocol(found) if callable(found) else Protocol(*found)
    protocol: Protocol = found
    return replace(
        protocol, name=protocol.name or (name if OWN_NAME.fullmatch(name) else "protocol")
    )


def with_protocol(settings: Settings, rule: object) -> Settings:
    """``settings`` with the user's protocol in place of the rule, whatever the problem."""
    protocol = load_protocol(rule)
    name = f"{OWN_PREFIX}{protocol.name}"
    return replace(settings, strategy=name, method=name, maker=partial(own_rule, protocol))


def load_function(spelling: str) -> Imported:
    if not callable(found := _look_up(spelling)):
        raise InputError(f"{spelling[:80]} is of type {type(found).__name__}, not a function")
    return Imported(spelling, found)


def _look_up(spelling: str) -> Any:
    module, _, name = spelling.rpartition(":")
    if not module or not name.isidentifier():
        raise InputError(f"{spelling[:80]!r} is neither MODULE:NAME nor FILE.py:NAME")
    if name not in (names := _import(module)):
        raise InputError(f"{spelling}: {module} defines no {name}")
    return names[name]


def _import(module: str) -> Mapping[str, Any]:
    """A file in the current folder comes before an installed module of its name."""
    is_file = module.endswith(".py")
    if not is_file and not all(part.isidentifier() for part in module.split(".")):
        raise InputError(f"{module[:80]!r} is neither a module's name nor a file that ends in .py")
    path = Path(module if is_file else f"{module}.py").expanduser().absolute()
    if is_file and not path.is_file():
        raise InputError(f"{module}: there is no such file")
    if str(path.parent) not in sys.path:
        # For its neighbors. At the end, the folder hides nothing that partlll imports later.
        sys.path.append(str(path.parent))
    importlib.invalidate_caches()
    try:
        if path.is_file():
            return _run_file(path, path.read_bytes())
        return vars(importlib.import_module(module))
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise InputError(f"no module {module} is installed or in the current folder") from None
        raise ProtocolError(f"importing {module} raised {describe(error)}") from error


@cache
def _run_file(path: Path, content: bytes) -> Mapping[str, Any]:
    """Once for each ``content``, so that a notebook sees an edit."""
    return runpy.run_path(str(path), run_name=f"{path.stem} (a protocol)")
