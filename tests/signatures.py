"""Keeps the list of kernels that `partlll compile` reads in step with what the tests call."""

import fcntl
import inspect
import sys

from partlll._jit.kernels import Kernel
from partlll._jit.signatures import records
from partlll._warmup import catalog


def loaded_kernels():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("partlll.")]
    values = (value for module in modules for value in vars(module).values())
    return {v for v in values if isinstance(v, Kernel) and v.__module__.startswith("partlll.")}


def unlisted():
    called = {str(catalog.Entry(k, each)) for k in loaded_kernels() for each in k.entries}
    return sorted(called - set(catalog.lines()))


def fits(line):
    """Whether the kernel is still there, and takes as many arguments, with as many fields."""
    try:
        kernel, signature = catalog.Entry.parse(line)
    except (AttributeError, ImportError):
        return False
    named = [record for record in records(signature) if hasattr(record.of, "_fields")]
    return (
        isinstance(kernel, Kernel)
        and len(inspect.signature(kernel.py_func).parameters) == len(signature)
        and all(len(record.of._fields) == len(record.fields) for record in named)
    )


def update():
    with catalog.PATH.open() as lock:  # several workers may finish at once
        fcntl.flock(lock, fcntl.LOCK_EX)
        lines = sorted(set(filter(fits, [*catalog.lines(), *unlisted()])))
        catalog.PATH.write_text("".join(f"{line}\n" for line in lines))
