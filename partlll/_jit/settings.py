"""Numba's settings, as far as they can be known without importing it."""

import os
import sys
from pathlib import Path

SETTINGS_FILE = Path(".numba_config.yaml")  # Numba looks for it in the working directory


def _is_disabled() -> bool:
    given = os.environ.get("NUMBA_DISABLE_JIT", "0")
    if given == "0" and "numba" not in sys.modules and not os.path.lexists(SETTINGS_FILE):
        return False
    import numba

    return bool(numba.config.DISABLE_JIT)


IS_DISABLED = _is_disabled()
