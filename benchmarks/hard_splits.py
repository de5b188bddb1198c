"""Graphs that come as two shares, each built against some way of dividing the colors.

A function takes the number of vertices, Δ and a seed. It returns Alice's edges and Bob's.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations, product
from typing import TypeAlias

import numpy as np

import partlll
from partlll._instances.graph import edge_keys
from partlll._rows import Array

Shares: TypeAlias = tuple[Array, Array]
Builder: TypeAlias = Callable[[int, int, int], Shares]


def _regular(size: int, degree: int, seed: int) -> Array:
    edges: Array = partlll.generate("regular", size, degree=degree, seed=seed).edges
    return edges


def _copies(edges: list[tuple[int, int]], size: int) -> Array:
    """Of a small graph, side by side on up to ``size`` vertices. Their number is even."""
    width = max(map(max, edges)) + 1
    shifts = width * np.arange(2 * max(size // (2 * width), 1))
    return np.reshape(np.array(edges) + shifts[:, None, None], (-1, 2))


def _filled(alices: Array, degree: int, seed: int) -> Shares:
    """Bob gets as dense a regular graph on her vertices as Δ allows."""
    counts = np.bincount(alices.reshape(-1))
    bobs = _regular(len(counts), degree - int(counts.max()), seed)
    return alices, bobs[~np.isin(edge_keys(bobs), edge_keys(alices))]


def stars(size: int, degree: int, seed: int, leaves: int | None = None) -> Shares:
    """Alice has stars, by default with Δ leaves. Bob has a regular graph on the leaves."""
    leaves = leaves or degree
    count = 2 * leaves * (size // (2 * leaves + 2))
    centers = count + np.arange(count) // leaves
    alices = np.column_stack([centers, np.random.default_rng(seed).permutation(count)])
    return alices, _regular(count, degree - 1, seed)


def bipartite(size: int, degree: int, seed: int) -> Shares:
    """In each complete bipartite graph, Alice has all edges of a sixteenth of one side."""
    edges = _copies(list(product(range(degree), range(degree, 2 * degree))), size)
    is_alice = edges[:, 0] % (2 * degree) < degree // 16
    return edges[is_alice], edges[~is_alice]


def cliques(size: int, degree: int, seed: int) -> Shares:
    """Each clique is split by a coin with a bias of its own."""
    edges, coins = (
        _copies(list(combinations(range(degree + 1), 2)), size),
        np.random.default_rng(seed),
    )
    is_alice = coins.random(len(edges)) < coins.random(size)[edges[:, 0] // (degree + 1)]
    return edges[is_alice], edges[~is_alice]


def _thin(degree: int) -> int:
    """Near this degree, a share is least helped by the colors that ε = 0.3 adds."""
    return degree // 5


def small_stars(size: int, degree: int, seed: int) -> Shares:
    return stars(size, degree, seed, _thin(degree))


def small_cliques(size: int, degree: int, seed: int) -> Shares:
    return _filled(_copies(list(combinations(range(_thin(degree)), 2)), size), degree, seed)


def thin_regular(size: int, degree: int, seed: int) -> Shares:
    return _filled(_regular(size, _thin(degree), seed + 1), degree, seed)


def swapped(build: Builder, size: int, degree: int, seed: int) -> Shares:
    alices, bobs = build(size, degree, seed)
    return bobs, alices


def mixed(size: int, degree: int, seed: int) -> Shares:
    """Each party has small stars and large ones, so that no layout can be fitted to its share."""
    builders: list[Builder] = [small_stars, stars]
    builders += [partial(swapped, build) for build in builders]
    parts = [build(size // len(builders), degree, seed) for build in builders]
    alices, bobs = (
        [part[role] + size * place for place, part in enumerate(parts)] for role in (0, 1)
    )
    return np.concatenate(alices), np.concatenate(bobs)


HARD_SPLITS: dict[str, Builder] = {
    "Stars": stars,
    "Complete bipartite graphs": bipartite,
    "Cliques": cliques,
    "Small stars": small_stars,
    "Small stars, as Bob's": partial(swapped, small_stars),
    "Small cliques": small_cliques,
    "A thin regular share": thin_regular,
    "Small and large stars on both sides": mixed,
}
