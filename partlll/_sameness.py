"""The options that say which vertices, edges and variables are the same. Nothing heavy is imported.

They decide how a file is read, and both parties must choose them alike.
"""

from dataclasses import dataclass
from typing import Annotated

from partlll._choices import EDGES, About, Group, Need, ProblemName, Task
from partlll._shared_list import SharedList, parse_shared

_MULTIGRAPH = About(
    "Keep repeated edges, and give each its own color. By default they are one edge.",
    problems=EDGES,
    group=Group.READING,
    needs=[Need.INPUT],
)
_BIPARTITE = _MULTIGRAPH._replace(
    help="The two columns are separate sets of vertices, even where a label is in both.",
    needs=[Need.INPUT, Need.SIDES],
)
_MATCH_NAMES = About(
    "Match two formulas' variables by the names in their comments, or else by number. By default "
    "by name, if both have names and number them differently.",
    problems=(ProblemName.SAT,),
    tasks=Task.READ & ~Task.VIZING,
    group=Group.MATCHING,
    needs=[Need.TWO_SHARES],
    is_strict=True,
)
_SHARED = _MATCH_NAMES._replace(
    help="The variables that two formulas have in common, by number or by name, as in "
    "1-4,9,TOWBAR; or @FILE for a file of them. All others are private.",
    check=lambda given, _: parse_shared(given),
    metavar="LIST",
    python="It may also be a list.",
)
FOLD_LABELS = About(
    "Whether labels that differ only in case, spacing or a final .0 are one vertex. By default "
    "they are so only between two sites' files. Two formulas merge names that look alike, but "
    "never by default.",
    group=Group.READING,
    needs=[Need.INPUT, Need.SPELLING],
)
_SHOW_COMMON = About(
    "List the names or vertices that the other share lacks. For vertices that costs bits, and "
    "both sides must ask.",
    problems=(ProblemName.SAT, *EDGES),
    tasks=Task.LINKED | Task.SOLVE,
    tasks_of={ProblemName.EDGECOLOR: Task.PARTY},
    group=Group.MATCHING,
    needs=[Need.ANOTHER_SHARE],
)
_COMMON_EDGES = About(
    "An edge that both sides hold is one edge, with one color.",
    problems=EDGES,
    tasks=Task.SOLVE | Task.PARTY | Task.VERIFY | Task.MEASURE,
    group=Group.MATCHING,
    needs=[Need.ANOTHER_SHARE],
    is_strict=True,
)


@dataclass(frozen=True, kw_only=True)
class Sameness:
    multigraph: Annotated[bool, _MULTIGRAPH] = False
    bipartite: Annotated[bool, _BIPARTITE] = False
    match_names: Annotated[bool | None, _MATCH_NAMES] = None
    shared: Annotated[SharedList | None, _SHARED] = None
    fold_labels: Annotated[bool | None, FOLD_LABELS] = None
    common_edges: Annotated[bool, _COMMON_EDGES] = False
    show_common: Annotated[bool, _SHOW_COMMON] = False
