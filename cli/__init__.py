"""The ``partlll`` command: arguments and presentation. ``main`` is its only public name.

No module here imports NumPy until a command runs, so that ``--help`` answers at once.
"""

import gc
import os

__all__ = ["main"]


def main() -> None:
    # Imports make many objects and no garbage; collecting early would only cost time.
    gc.set_threshold(1_000_000)
    # Nothing here multiplies matrices, and NumPy would start a busy thread on every core for that.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from partlll.cli._app import run_app

    try:
        run_app()
    finally:
        gc.freeze()
