"""Runs the benchmarks, and rewrites their sections of the docs."""

import argparse
import compileall
import sys
from collections.abc import Callable

from benchmarks import (
    applications,
    bits,
    edges,
    edges_corpus,
    edges_speed,
    first_use,
    hopeless,
    limits,
    meetings,
    questions,
    readme,
    schedules,
    sittings,
    speed,
    versions,
)
from benchmarks.page import FIGURES, ROOT, WORK, Section, Unavailable, publish

SECTIONS: dict[str, Callable[[], Section]] = {
    "decay": bits.decay,
    "scaling": bits.scaling,
    "density": bits.density,
    "sat-bits": bits.sat_bits,
    "formulas": applications.overall,
    "reconcile": applications.reconcile_alone,
    "overlapping": applications.overlapping,
    "applications": applications.by_family,
    "private-variables": applications.private_variables,
    "versions": versions.pairs,
    "configurations": versions.configurations,
    "sitting-bits": sittings.bits,
    "sitting-speed": sittings.speed,
    "edge-splits": edges.hard_splits,
    "edge-networks": edges_corpus.networks,
    "edge-multigraphs": edges_corpus.multigraphs,
    "colleges": schedules.colleges,
    "large-schedule": schedules.large,
    "degree": edges.by_degree,
    "edge-bits": edges.regular,
    "edge-knowledge": edges.by_knowledge,
    "deterministic": edges.deterministic,
    "slack": questions.edges_by_degree,
    "floors": questions.floors,
    "vertices": questions.vertices_by_degree,
    "machine": speed.machine,
    "rustworkx": edges_speed.against_rustworkx,
    "edge-memory": edges_speed.memory,
    "pysat": speed.against_pysat,
    "growth": speed.growth,
    "hopeless": hopeless.memory,
    "first-use": first_use.first_use,
    "overheads": speed.overheads,
    "common-rows": meetings.common_rows,
    "limits": limits.timeouts,
    "demo-solve": readme.paper_demo,
    "demo-edgecolor": readme.edgecolor_demo,
    "headlines": readme.headlines,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - SECTIONS.keys():
        parser.error(f"no section {', '.join(unknown)}")
    WORK.mkdir(exist_ok=True)
    FIGURES.mkdir(exist_ok=True)
    for folder in ("partlll", "cli", "formats"):  # as pip does on installing
        compileall.compile_dir(ROOT / folder, quiet=1)
    missed = []
    for name in names:
        try:
            section = SECTIONS[name]()
        except Unavailable as reason:
            print(f"## {name}\nnot measured: {reason}\n", flush=True)
            continue
        publish(name, section.text)
        print(f"## {name}\n{section.text}\n", flush=True)
        if not section.met:
            missed.append(name)
    if missed:
        print(f"A target is missed in: {', '.join(missed)}")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
