"""The ``partlll`` command: arguments and presentation. ``main`` is its only public name.

No module here imports NumPy until a command runs, so that ``--help`` answers at once.
"""

import gc

__all__ = ["main"]


def main() -> None:
    # Imports make many objects and no garbage; collecting early would only cost time.
    gc.set_threshold(1_000_000)
    from partlll.cli._app import run_app

    try:
        run_app()
    finally:
        gc.freeze()
