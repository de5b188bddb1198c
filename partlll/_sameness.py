"""The options that say which vertices, edges and variables are the same. Nothing heavy is imported.

They decide how a file is read, and both parties must choose them alike.
"""

from dataclasses import dataclass
from typing import Annotated

from partlll._choices import (
    ANOTHER_SHARE,
    EDGES,
    LABELED,
    TWO_SHARES,
    About,
    ProblemName,
    Task,
)

_MULTIGRAPH = About("Keep repeated edges.", problems=EDGES)
_BIPARTITE = About("The columns are separate sets of vertices.", problems=EDGES)
_MATCH_NAMES = About(
    "Match two formulas' variables by their names, or by number. By default the files tell.",
    problems=(ProblemName.SAT,),
    tasks=Task.READ & ~Task.VIZING,
    needs=TWO_SHARES,
)
FOLD_LABELS = About(
    "Labels that differ in case, spacing or a final .0 are one vertex. By default they are only "
    "between two sites' files.",
    problems=LABELED,
)
_COMMON_EDGES = About(
    "An edge that both sides hold is one edge, with one color.",
    problems=EDGES,
    tasks=Task.SOLVE | Task.PARTY | Task.VERIFY | Task.MEASURE,
    needs=ANOTHER_SHARE,
)


@dataclass(frozen=True, kw_only=True)
class Sameness:
    multigraph: Annotated[bool, _MULTIGRAPH] = False
    bipartite: Annotated[bool, _BIPARTITE] = False
    match_names: Annotated[bool | None, _MATCH_NAMES] = None
    fold_labels: Annotated[bool | None, FOLD_LABELS] = None
    common_edges: Annotated[bool, _COMMON_EDGES] = False
