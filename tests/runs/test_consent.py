"""``party`` with a limit on what a side discloses, and the core for whoever asked."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from support import DATA, cli, dimacs, is_satisfiable, satisfies
from two_sites import processes, threads

import partlll

pytestmark = pytest.mark.filterwarnings("ignore:.*bits so far")
# Two long chains, of which a few links conflict.
ALICE = [[1], [-2, 3]] + [[-x, x + 1, x + 2] for x in range(10, 300)]
BOB = [[-1, 2], [-3]] + [[x, -x - 1] for x in range(10, 300)]


def disclosed_by(result, party):
    records = partlll.replay(result.transcript())
    return sum(len(record["constraints"]) for record in records if record["party"] == party)


@pytest.mark.parametrize("who", ["alice", "bob"])
def test_a_small_conflict_is_found_without_a_whole_share(who):
    alice, bob = threads(ALICE, BOB, problem="sat", **{f"only_{who}": {"max_disclosed": 5}})
    assert alice.status == bob.status == "unsatisfiable"
    assert disclosed_by(alice, who) == alice.disclosed <= 5


def test_a_limit_that_is_too_low_gives_unknown_and_advice():
    alice, bob = threads(ALICE, BOB, problem="sat", only_bob={"max_disclosed": 1})
    assert alice.status == bob.status == "unknown" and alice.disclosed == 1
    assert "max_disclosed" in alice.reason and "max_disclosed" in bob.reason


def test_once_consent_is_used_up_the_run_goes_on_without():
    files = DATA / "car-old.dimacs", DATA / "car-new.dimacs"
    alice, bob = threads(*files, max_disclosed=0)
    assert alice.status == bob.status == "solved" and alice.disclosed == 0


CLAUSES = st.lists(
    st.lists(st.sampled_from([*range(-6, 0), *range(1, 7)]), min_size=1, max_size=3), max_size=12
)
LIMITS = st.sampled_from([None, 0, 1, 3, 6, 12, 40])


@settings(max_examples=settings().max_examples * 6 // 10)
@given(CLAUSES, CLAUSES, LIMITS, LIMITS, st.sampled_from([None, "1-4"]), st.booleans())
def test_no_side_goes_beyond_its_limit(ours, theirs, hers, his, shared, core):
    limits = {"only_alice": {"max_disclosed": hers}, "only_bob": {"max_disclosed": his}}
    results = threads(ours, theirs, problem="sat", shared=shared, core=core, seed=1, **limits)
    apart = [[x + 2 * (x > 4) - 2 * (x < -4) for x in clause] for clause in theirs]
    has_model = is_satisfiable(ours + (apart if shared else theirs), 8)
    for result, share, limit, name in zip(
        results, (ours, theirs), (hers, his), ("alice", "bob"), strict=True
    ):
        assert result.status in ("unknown", "solved" if has_model else "unsatisfiable")
        assert result.status != "solved" or satisfies(result.solution, share)
        assert disclosed_by(result, name) <= (limit or 0)
        assert result.core is None or not is_satisfiable(result.core, 12)


@pytest.mark.parametrize(
    ("limit", "status"), [(len(BOB), "unsatisfiable"), (len(BOB) - 1, "unknown")]
)
def test_a_handover_of_more_is_forbidden(limit, status):
    alice, bob = threads(
        ALICE, BOB, problem="sat", strategy="handover", only_bob={"max_disclosed": limit}
    )
    assert alice.status == bob.status == status
    assert bob.disclosed == (0 if status == "unknown" else limit)


@pytest.mark.parametrize(("limit", "status"), [(200, "solved"), (5, "unknown")])
def test_edges_count_too(limit, status):
    rng = random.Random(1)
    edges = list({tuple(sorted(rng.sample(range(30), 2))) for _ in range(100)})
    options = {"problem": "edgecolor", "method": "handover", "max_disclosed": limit}
    alice, bob = threads(edges[:40], edges[40:], **options)
    assert alice.status == bob.status == status and alice.disclosed <= limit


def test_whoever_asked_gets_the_core():
    results = threads(ALICE, BOB, problem="sat", disclose=True, core=True)
    for result in results:
        assert sorted(result.core) == [[-3], [-2, 3], [-1, 2], [1]]
        assert [clause.owner for clause in sorted(result.core)] == ["bob", "alice", "bob", "alice"]
    assert results[0].per_round[-1]["kind"] == "core"
    unasked = threads(ALICE, BOB, problem="sat", disclose=True)
    assert [result.core is None for result in unasked].count(True) == 1
    assert unasked[0].bits < results[0].bits


@pytest.mark.parametrize(("hers", "has_core"), [(None, False), (1, False), (2, True)])
def test_the_core_needs_the_refuters_consent(hers, has_core):
    limits = {"only_alice": {"max_disclosed": hers}, "only_bob": {"max_disclosed": 9, "core": True}}
    alice, bob = threads(ALICE, BOB, problem="sat", **limits)
    assert bob.status == "unsatisfiable" and (bob.core is not None) == has_core
    assert len(alice.core) == 4


def test_both_commands_write_the_core(in_tmp, write):
    files = write("a", dimacs(ALICE)), write("b", dimacs(BOB))
    sides = ([file, "--core", f"{file}.core"] for file in files)
    assert [end.status for end in processes(*sides, ["--max-disclosed", 8])] == [20, 20]
    assert all(len(CNF(from_file=f"{file}.core").clauses) == 4 for file in files)
    assert cli("replay", "alice.transcript").exit_code == 0


def test_a_limit_is_consent():
    with pytest.raises(partlll.InputError, match="exclude each other"):
        partlll.party("alice", [[1]], problem="sat", listen=0, disclose=False, max_disclosed=3)
