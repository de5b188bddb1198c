"""Compiling kernels before they are called: all of them at once, or beside a run."""
