"""A plain checker of DRAT text, for proofs that need only unit propagation."""


def follows_by_propagation(clauses, lemma):
    false = set(lemma)
    while not any(-literal in false for literal in false):
        left = [clause - false for clause in clauses]
        implied = {-min(each) for each in left if len(each) == 1}
        if set() in left or implied <= false:
            return set() in left
        false |= implied
    return True


def is_refutation(drat, clauses):
    """Whether each lemma follows from the clauses not yet deleted, and the last is empty.

    A deletion must name a clause that is there, and takes away one copy of it.
    """
    known = [set(clause) for clause in clauses]
    for line in drat.splitlines():
        *literals, end = map(int, line.removeprefix("d ").split())
        assert end == 0 and 0 not in literals
        if line.startswith("d "):
            known.remove(set(literals))
        elif follows_by_propagation(known, literals):
            known.append(set(literals))
        else:
            return False
    return drat.splitlines()[-1] == "0"
