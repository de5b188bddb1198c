"""What the experiments' own parameters mean, for both their flags and their keywords."""

from partlll._experiments.recipes import Family

FAMILY_HELP = {
    "family": f"The kind of instance to generate: {', '.join(Family)}.",
    "size": "How many variables or vertices it has; for stars the leaves, and for hubs the other "
    "vertices.",
    "width": "The variables in a clause, or the vertices in a hyperedge.",
    "degree": "How often a variable may occur, or how many edges a vertex has. For lists, how many "
    "of a vertex's neighbors may list any one of its colors.",
    "ratio": "Clauses for each variable (random-sat), or edges for each vertex (power-law).",
    "list_size": "How many colors each vertex may choose from (lists).",
    "exponent": "How fast high degrees become rare: degree d has a weight of 1/d^exponent "
    "(power-law).",
}
RUNS_HELP = {
    "bob": "Bob's share. The one instance is then Alice's.",
    "rules": "Who runs: our rules, such as auto, walk or handover, or your own protocol as "
    "MODULE:NAME.",
    "solvers": "Other solvers to run, by PySAT's names. Each solves the whole instance alone, and "
    "is charged the bits of sending one share.",
    "seeds": "Repeat each run with this many seeds.",
    "timeout": "Give up a run after so many seconds; inf for never.",
    "jobs": "How many runs to make at a time. More than one make the seconds less steady.",
    "scheduler": "Make the runs on the Dask cluster at this address, and not on this machine.",
}
