"""Small formulas in DIMACS literals, and their translation for the searches."""

import numpy as np

from partlll._rows import Rows


def carry_on():
    pass


def codes(literals):
    return np.array([2 * abs(literal) - 2 + (literal < 0) for literal in literals], np.int32)


def coded(clauses):
    return Rows.of(map(codes, clauses))


def decoded(literal_codes):
    return [-(code // 2 + 1) if code % 2 else code // 2 + 1 for code in literal_codes.tolist()]


def true_literals(model):
    return {index + 1 if value else -index - 1 for index, value in enumerate(model.tolist())}


def random_clauses(coins, variables, count, widths=(3,)):
    chosen = (coins.sample(range(1, variables + 1), coins.choice(widths)) for _ in range(count))
    return [[coins.choice((-1, 1)) * variable for variable in each] for each in chosen]


def random_circuit(coins, inputs, gates):
    """Gates of four kinds, some of them twice, and then random clauses over all wires."""
    clauses, recipes = [], []
    for out in range(inputs + 1, inputs + gates + 1):
        fresh = coins.randrange(4), random_clauses(coins, out - 1, 1)[0]
        recipes.append(coins.choice(recipes) if recipes and coins.random() < 0.1 else fresh)
        kind, (a, b, c) = recipes[-1]
        clauses += [
            [[-out, a], [out, -a]],
            [[-out, a], [-out, b], [out, -a, -b]],
            [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]],
            [[-out, -c, a], [out, -c, -a], [-out, c, b], [out, c, -b]],
        ][kind]
    return clauses + random_clauses(coins, inputs + gates, 4 * inputs)


def random_coloring(coins, vertices, edges, colors):
    """A variable for each vertex and color."""
    rows = [[colors * vertex + color + 1 for color in range(colors)] for vertex in range(vertices)]
    pairs = [coins.sample(rows, 2) for _ in range(edges)]
    return rows + [[-a, -b] for first, second in pairs for a, b in zip(first, second, strict=True)]
