"""Seeded random instances. ``RandomState`` is used because NumPy has frozen its stream."""

import numpy as np
from numpy.random import RandomState

from partlll._errors import InputError
from partlll._experiments.color_degree import admit
from partlll._experiments.floors import light_degree
from partlll._experiments.recipes import Family, Recipe
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import Graph, edge_keys, simplify
from partlll._instances.hypergraph import Hypergraph
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ColorLists, ListColoring
from partlll._limits import MAX_ITEMS
from partlll._phrases import phrase
from partlll._rows import Array, Rows


def _check_size(items: float) -> None:
    if items > MAX_ITEMS // 4:
        raise InputError(f"that instance would have over {MAX_ITEMS // 4:,} literals or edge ends")


def _has_repeat(sets: Array) -> Array:
    ordered = np.sort(sets, axis=1)
    repeats: Array = (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
    return repeats


def _bounded_sets(coins: RandomState, size: int, width: int, degree: int) -> Array:
    """Sets cut from ``degree`` shuffles. The few with a repeat, across a seam, are left out."""
    _check_size(size * degree)
    pool = np.tile(np.arange(size, dtype=np.int32), (degree, 1))
    for shuffle in pool:
        coins.shuffle(shuffle)
    sets = pool.reshape(-1)[: pool.size // width * width].reshape(-1, width)
    return sets if size % width == 0 else sets[~_has_repeat(sets)]


def _uniform_sets(coins: RandomState, size: int, width: int, count: int) -> Array:
    _check_size(count * width)
    sets = coins.randint(size, size=(count, width), dtype=np.int32)
    redo = np.flatnonzero(_has_repeat(sets))
    while len(redo):  # redraw all but one of equal members
        ordered = np.sort(sets[redo], axis=1)
        repeats = ordered[:, 1:] == ordered[:, :-1]
        ordered[:, 1:][repeats] = coins.randint(size, size=int(repeats.sum()), dtype=np.int32)
        sets[redo] = ordered
        redo = redo[_has_repeat(ordered)]
    return sets


def _formula(coins: RandomState, size: int, sets: Array) -> Formula:
    signs = 2 * coins.randint(2, size=sets.shape, dtype=np.int8) - 1
    return Formula.of(size, Rows.of_matrix((sets + 1) * signs))


def _complete(size: int) -> Array:
    _check_size(size * (size - 1))
    return np.column_stack(np.triu_indices(size, 1)).astype(np.int32)


def _cliques(size: int, degree: int) -> Array:
    """The vertices that are left over make one smaller clique."""
    _check_size(size * degree)
    count, rest = divmod(size, degree + 1)
    firsts = np.arange(count, dtype=np.int32) * (degree + 1)
    whole = (firsts[:, None, None] + _complete(min(degree + 1, size))).reshape(-1, 2)
    return np.vstack([whole, _complete(rest) + (size - rest)])


def _regular(coins: RandomState, size: int, degree: int) -> Array:
    """Pair edge ends at random, then reshuffle the loops and repeats among as many other edges."""
    if degree >= size or size * degree % 2:
        raise InputError(
            phrase("a regular graph needs {degree} below {size}, and one of them even")
        )
    _check_size(size * degree)
    if 2 * degree >= size:
        edges, missing = _complete(size), _regular(coins, size, size - 1 - degree)
        return edges[~np.isin(edge_keys(edges), edge_keys(missing))]
    if 4 * degree >= size:  # too dense for the reshuffling to settle
        import networkx as nx

        network = nx.random_regular_graph(degree, size, seed=int(coins.randint(2**31)))
        return np.array(sorted(network.edges), np.int32).reshape(-1, 2)
    edges = coins.permutation(np.repeat(np.arange(size, dtype=np.int32), degree)).reshape(-1, 2)
    while True:
        bad = np.ones(len(edges), np.bool_)
        bad[np.unique(edge_keys(edges), return_index=True)[1]] = False
        bad |= edges[:, 0] == edges[:, 1]
        if not bad.any():
            return edges
        bad[coins.randint(len(edges), size=int(bad.sum()))] = True
        edges[bad] = coins.permutation(edges[bad].reshape(-1)).reshape(-1, 2)


def _power_law(coins: RandomState, size: int, count: int, exponent: float) -> Array:
    """Chung and Lu's model: vertex i is an end with a weight of i^(−1/(exponent − 1))."""
    if exponent < 2 or 8 * count > size * size:
        raise InputError(
            phrase("a power-law graph needs {exponent} from 2, and {ratio} up to {size} / 8")
        )
    _check_size(2 * count)
    bounds = np.cumsum(np.arange(1, size + 1) ** (-1 / (exponent - 1)))
    names, edges = coins.permutation(size).astype(np.int32), np.zeros((0, 2), np.int32)
    while len(edges) < count:
        points = coins.random_sample((count - len(edges) + count // 8, 2)) * bounds[-1]
        edges = simplify(np.vstack([edges, names[np.searchsorted(bounds, points)]])).edges
    return edges[:count]


def _lists(coins: RandomState, size: int, color_degree: int, list_size: int) -> ListColoring:
    """Random lists from 4Q colors; random edges, 4d a vertex, as far as color degree d allows."""
    lists = _uniform_sets(coins, 4 * list_size, list_size, size)
    edges = simplify(_bounded_sets(coins, size, 2, 4 * color_degree)).edges
    edges = edges[admit(lists, edges, color_degree)[0]]
    return ListColoring(
        range(1, size + 1), edges, ColorLists(range(4 * list_size), Rows.of_matrix(lists))
    )


def _stars(coins: RandomState, count: int, degree: int) -> tuple[int, Array, Array]:
    """The number of vertices and the two shares. The centers follow the leaves."""
    leaves = count * degree
    bobs, centers = _cliques(leaves, degree - 1), leaves + np.arange(count).repeat(degree)
    return leaves + count, np.column_stack([np.arange(leaves), coins.permutation(centers)]), bobs


def _hubs(coins: RandomState, size: int, degree: int) -> tuple[int, Array, Array]:
    """The hubs follow the ``size`` light vertices."""
    _check_size(2 * size * degree)
    if (light := light_degree(size, degree)) is None:
        raise InputError(phrase("hubs needs a larger {size}"))
    ends = np.arange(size * (degree - light))
    bobs = np.column_stack([ends % size, size + ends // degree])
    return size + len(ends) // degree, _regular(coins, size, light), bobs


def _clique_partition(coins: RandomState, size: int, degree: int) -> tuple[int, Array, Array]:
    edges = _cliques(size, degree)
    return size, coins.permutation(size)[edges], edges[:0]


def generate_pair(recipe: Recipe, seed: int) -> tuple[Graph, Graph]:
    """Alice's and Bob's shares. The size is rounded down to whole stars, rounds or cliques."""
    recipe, coins = recipe.completed(), RandomState(divmod(seed, 2**32))
    size, degree = recipe.size, recipe.degree or 0
    if recipe.family is Family.STARS:
        count, *shares = _stars(coins, size // degree, degree)
    elif recipe.family is Family.HUBS:
        count, *shares = _hubs(coins, size - size % degree, degree)
    else:
        count, *shares = _clique_partition(coins, size - size % (degree + 1), degree)
    labels = range(1, count + 1)
    alices, bobs = (Graph(labels, np.asarray(edges, np.int32)) for edges in shares)
    return alices, bobs


def generate(recipe: Recipe, seed: int) -> Instance:
    recipe, coins = recipe.completed(), RandomState(divmod(seed, 2**32))
    size, width, degree = recipe.size, recipe.width or 0, recipe.degree or 0
    labels, count = range(1, size + 1), round((recipe.ratio or 0) * size)
    match recipe.family:
        case Family.BOUNDED_SAT:
            return _formula(coins, size, _bounded_sets(coins, size, width, degree))
        case Family.RANDOM_SAT:
            return _formula(coins, size, _uniform_sets(coins, size, width, count))
        case Family.HYPERGRAPH:
            return Hypergraph(labels, Rows.of_matrix(_bounded_sets(coins, size, width, degree)))
        case Family.LISTS:
            return _lists(coins, size, degree, recipe.list_size or 0)
        case Family.REGULAR:
            return EdgeColoring(labels, _regular(coins, size, degree))
        case Family.COMPLETE:
            return EdgeColoring(labels, _complete(size))
        case Family.CLIQUES:
            return EdgeColoring(labels, _cliques(size, degree))
        case Family.POWER_LAW:
            return EdgeColoring(labels, _power_law(coins, size, count, recipe.exponent or 0))
    raise AssertionError(f"{recipe.family} comes as two shares")
