"""Numba's settings, as far as they can be known without importing it."""

import importlib.util
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

SETTINGS_FILE = Path(".numba_config.yaml")  # Numba looks for it in the working directory


def numba_version() -> str:
    spec = importlib.util.find_spec("numba")
    if spec is not None and spec.origin is not None:
        with suppress(OSError):
            text = Path(spec.origin).with_name("_version.py").read_text("latin-1")
            if found := re.search(r'"version": "(\d[^"]*)"', text):
                return found[1]
    import numba

    return str(numba.__version__)


def _is_disabled() -> bool:
    given = os.environ.get("NUMBA_DISABLE_JIT", "0")
    if given == "0" and "numba" not in sys.modules and not os.path.lexists(SETTINGS_FILE):
        return False
    import numba

    return bool(numba.config.DISABLE_JIT)


IS_DISABLED = _is_disabled()
