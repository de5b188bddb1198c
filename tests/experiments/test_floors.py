"""The counting arguments, against brute force on tiny cases; and the families that they are for."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from support import cli, degree_of

import partlll
from partlll._experiments import floors


def proper_colorings(edges, free):
    """``free`` has the colors that are left at each vertex."""
    if not edges:
        yield ()
        return
    (u, v), *rest = edges
    for color in free[u] & free[v]:
        left = free | {u: free[u] - {color}, v: free[v] - {color}}
        yield from ((color, *colors) for colors in proper_colorings(rest, left))


def most_room(bobs, shares, vertices, colors):
    """Over all of Bob's colorings, the most ``shares`` that Alice can still color."""
    whole, leftovers = dict.fromkeys(vertices, frozenset(range(colors))), set()
    for coloring in proper_colorings(bobs, whole):
        used = {(end, color) for edge, color in zip(bobs, coloring, strict=True) for end in edge}
        left = {v: frozenset(c for c in range(colors) if (v, c) not in used) for v in vertices}
        leftovers.add(tuple(left.items()))
    return max(
        sum(next(proper_colorings(share, dict(free)), None) is not None for share in shares)
        for free in leftovers
    )


def regular_graphs(size, degree):
    chosen = combinations(combinations(range(size), 2), size * degree // 2)
    return [list(edges) for edges in chosen if max(Counter(sum(edges, ())).values()) == degree]


@pytest.mark.parametrize(("stars", "degree"), [(2, 2), (3, 2), (2, 3)])
def test_stars(stars, degree):
    leaves = range(stars * degree)
    bobs = [pair for pair in combinations(leaves, 2) if pair[0] // degree == pair[1] // degree]
    deals = set(permutations([-1 - leaf // degree for leaf in leaves]))
    shares = [list(enumerate(deal)) for deal in deals]
    counted, room = floors.stars_counts(stars, degree)
    assert counted == pytest.approx(math.log2(len(shares)))
    assert most_room(bobs, shares, range(-stars, len(leaves)), degree + 1) <= 2**room


@pytest.mark.parametrize(
    ("size", "degree", "light", "spare"), [(4, 2, 1, 1), (6, 2, 1, 1), (6, 3, 2, 1), (6, 3, 2, 2)]
)
def test_hubs(size, degree, light, spare):
    bobs = [(end % size, size + end // degree) for end in range(size * (degree - light))]
    shares = regular_graphs(size, light)
    counted, room = floors.hubs_counts(size, degree, light, spare)
    assert 2**counted <= len(shares) + 1e-6
    assert most_room(bobs, shares, range(bobs[-1][1] + 1), degree + spare) <= 2**room


@pytest.mark.parametrize(("size", "degree", "light", "spare"), [(8, 4, 2, 1), (12, 4, 3, 2)])
def test_no_spread_of_the_colors_has_more_matchings(size, degree, light, spare):
    """The step by convexity, which is too slack to fail in the test above."""
    level, best = size * light // degree, 0
    for counts in product(range(0, size + 1, 2), repeat=degree + spare):
        excess = sum(max(count - level, 0) for count in counts)
        if sum(counts) == size * light and excess <= spare * (size - level):
            best = max(best, math.prod(math.prod(range(1, count, 2)) for count in counts))
    picks = size * math.log2(math.comb(light + spare, spare))
    assert 0 < math.log2(best) <= floors.hubs_counts(size, degree, light, spare)[1] - picks + 1e-9


@cache
def count_graphs(degrees):
    """Those with these degrees, by choosing the first vertex's neighbors."""
    if not degrees:
        return 1
    first, *rest = degrees
    left = (
        (degree - (place in chosen) for place, degree in enumerate(rest))
        for chosen in combinations(range(len(rest)), first)
    )
    return sum(count_graphs(tuple(sorted(filter(None, each)))) for each in left)


@pytest.mark.parametrize(("size", "light"), [(8, 1), (20, 2), (8, 3), (16, 3), (12, 4)])
def test_there_are_enough_regular_graphs(size, light):
    assert count_graphs((2,) * 6) == len(regular_graphs(6, 2))
    bound = floors.hubs_counts(size, size, light, 1)[0]
    assert bound <= math.log2(count_graphs((light,) * size)) + 1e-9


@pytest.mark.parametrize(("cliques", "degree"), [(2, 1), (3, 1), (2, 2)])
def test_cliques(cliques, degree):
    vertices, width = range(cliques * (degree + 1)), degree + 1
    shares = {
        frozenset(frozenset(order[start : start + width]) for start in vertices[::width])
        for order in permutations(vertices)
    }
    room = max(
        sum(all(len({colors[v] for v in part}) == width for part in share) for share in shares)
        for colors in product(range(width), repeat=len(vertices))
    )
    counts = math.log2(len(shares)), math.log2(room)
    assert floors.cliques_counts(cliques, degree) == pytest.approx(counts)


def test_the_figures_on_the_page():
    def rate(counts, size):
        return (counts[0] - counts[1]) / size

    def hubs(degree):
        size = degree * 10**7
        return rate(floors.hubs_counts(size, degree, floors.light_degree(size, degree), 1), size)

    stars = [rate(floors.stars_counts(10**7, degree), 10**7 * degree) for degree in (17, 18, 10**5)]
    assert stars[0] < 0 < stars[1] and round(stars[2], 2) == 0.44
    assert [round(hubs(degree), 1) for degree in (16, 64, 256)] == [0.2, 4.1, 13.7]
    assert hubs(13) < 0 < hubs(14)
    assert round(rate(floors.cliques_counts(10**7, 10**5), 10**12), 2) == 1.44


def test_the_families_are_those_of_the_arguments():
    alices, bobs = (x.to_networkx() for x in partlll.generate("stars", 50, degree=6, seed=1))
    assert Counter(dict(alices.degree).values()) == {1: 48, 6: 8}
    assert sorted(len(part) for part in nx.find_cliques(bobs)) == [1] * 8 + [6] * 8
    alices, bobs = (x.to_list() for x in partlll.generate("hubs", 100, degree=9, seed=1))
    whole = nx.Graph(alices + bobs)
    assert whole.size() == len(alices + bobs) and {d for _, d in whole.degree} == {9}
    assert degree_of(alices) * 99 == 2 * len(alices) and nx.is_bipartite(nx.Graph(bobs))
    shares = partlll.generate("clique-partition", 21, degree=4, seed=1)
    assert [len(part) for part in nx.find_cliques(shares[0].to_networkx())] == [5] * 4
    assert partlll.listcolor(*shares, colors="delta+1").report()["colors"] == 5


def test_stars_are_dealt_uniformly():
    deals = Counter(
        tuple(partlll.generate("stars", 4, degree=2, seed=seed)[0].to_list()) for seed in range(600)
    )
    assert len(deals) == 6 and min(deals.values()) > 70


@pytest.mark.parametrize(
    ("family", "options", "is_estimate"),
    [
        ("stars", {"budget": ["delta+1", "delta+2"]}, False),
        ("hubs", {"eps": [0, 0.5]}, True),
        ("clique-partition", {"colors": ["delta+1", "delta+2"]}, False),
    ],
)
def test_no_run_is_below_its_floor(family, options, is_estimate):
    rows = partlll.sweep(family=family, size=2000, degree=32, seeds=1, jobs=1, **options)
    tight, loose = rows
    assert tight["bits"] > tight["floor_bits"] > 0 and tight["floor_estimated"] is is_estimate
    assert loose["floor_bits"] is None and tight["split"] is None


def test_a_method_with_more_colors_has_no_floor():
    (row,) = partlll.sweep(family="stars", size=2000, budget="2delta", rules="disjoint", seeds=1)
    assert row["bits"] == 0 and row["floor_bits"] is None


@pytest.mark.parametrize("kind", ["stars", "hubs", "clique-partition"])
def test_two_shares_are_two_files(kind, in_tmp):
    flags = ["generate", kind, "-n", 40, "-d", 4, "-o", "a.txt"]
    assert cli(*flags).exit_code == 2 and cli(*flags, "--bob", "a.txt").exit_code == 1
    assert cli(*flags, "--bob", "b.txt").exit_code == 0
    command = ["listcolor", "--colors", 5] if kind == "clique-partition" else ["edgecolor"]
    result = cli(*command, "a.txt", "b.txt")
    assert result.exit_code == 0 and len(result.stdout.splitlines()) >= 40


def paths(size):
    return [(n, n + 1) for n in range(0, size, 2)], [(n, n + 1) for n in range(1, size, 2)]


def networks(size):
    return [nx.Graph(share) for share in paths(size)]


@pytest.mark.parametrize("family", [paths, networks])
def test_a_family_of_your_own_may_give_two_shares(family):
    rows = partlll.sweep(family=family, size=20, rules="handover", seeds=1, problem="edgecolor")
    assert [(row["disclosed"], row["delta"], row["split"]) for row in rows] == [(10, 2, None)]


def test_rows_carry_their_rounds(in_tmp):
    flags = ["sweep", "--family", "bounded-sat", "-n", 600, "-k", 6, "-d", 4, "-o", "r.jsonl"]
    flags += ["--rules", "resample", "--seeds", 2, "--jobs", 1]
    assert "2 new" in cli(*flags).stderr
    assert "--per-round" in cli("sweep", "-o", "r.jsonl", "--plot", "d.svg", "--x", "round").stderr
    assert "2 new" in cli(*flags, "--plot", "d.svg", "--x", "round", "--csv", "r.csv").stderr
    assert "0 new" in cli(*flags, "--per-round").stderr
    rows = partlll.sweep(output="r.jsonl")
    assert [sum(entry["bits"] for entry in row["per_round"]) for row in rows] == [
        row["bits"] for row in rows
    ]
    means, bounds = (line.get_ydata() for line in rows.plot(x="round").axes[0].lines)
    assert len(rows) == 2 and means[0] == sum(x["per_round"][0]["resamplings"] for x in rows) / 2
    assert means[0] < bounds[0]
