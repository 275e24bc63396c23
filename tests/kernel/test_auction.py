"""Dense assignments start from an auction. It may be good or useless, but never wrong."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from dynmatch import Matcher
from tests.invariants import check_invariants

N, OBJECTIVE = 140, "min_weight_max_cardinality"
RNG, RANKS = np.random.default_rng(0), np.arange(N)


def distances(n):
    drivers, riders = np.random.default_rng(n).random((2, n, 2))
    return np.rint(1e6 * np.linalg.norm(drivers[:, None] - riders, axis=2)).astype(np.int64)


COSTS = {
    "distances": distances(N),
    "floats": distances(N) / 3,
    "one column more": RNG.integers(10**6, size=(N, N + 1)),
    "products": np.outer(RANKS, RANKS),
    "ties": RNG.integers(3, size=(N, N)),
    "some ties": RNG.integers(200, size=(N, N)),
    "near overflow": np.outer(RANKS, RANKS) << 30,
    "rows far apart": RNG.integers(1000, size=(N, N)) + 10**6 * RNG.permutation(N)[:, None],
    "wide": RNG.integers(10**6, size=(N, 3 * N)),
    "tall": distances(N)[:, :50],
    "wide with ties": RNG.integers(9, size=(N, 2 * N)),
}


@pytest.mark.parametrize("name", COSTS)
def test_the_total_is_scipys(name):
    costs = COSTS[name]
    matcher = Matcher.from_biadjacency(costs, objective=OBJECTIVE)
    assert matcher.weight == pytest.approx(costs[linear_sum_assignment(costs)].sum(), rel=1e-14)
    check_invariants(matcher)


@pytest.mark.parametrize("share", [1, 0.5, 0.02])
@pytest.mark.parametrize("name", COSTS)
def test_the_greatest_total_where_only_a_share_of_the_pairs_gain(name, share):
    gains = np.quantile(COSTS[name], share, method="lower") - COSTS[name]
    matcher, worth = Matcher.from_biadjacency(gains), np.maximum(gains, 0)
    best = worth[linear_sum_assignment(worth, maximize=True)].sum()
    assert matcher.weight == pytest.approx(best, rel=1e-14)
    check_invariants(matcher)


def with_shortage(costs, rows, columns):
    costs = costs.astype(float)
    costs[:rows, columns:] = np.inf
    return costs


ZONES = np.random.default_rng(3).integers(4, size=(2, 400))
SHORT = {
    "two rows for one column": with_shortage(distances(400), 2, 1),
    "twenty for ten": with_shortage(distances(400), 20, 10),
    "half of all": with_shortage(distances(400), 200, 150),
    "of columns": with_shortage(distances(400), 20, 10).T,
    "though columns abound": with_shortage(distances(400)[:350], 200, 150),
    "zones": np.where(ZONES[0][:, None] <= ZONES[1], distances(400), np.inf),
}


@pytest.mark.parametrize("name", SHORT)
def test_a_shortage_does_not_spoil_the_start(name):
    costs = SHORT[name]
    matcher = Matcher.from_biadjacency(costs, objective=OBJECTIVE)
    chosen = costs[linear_sum_assignment(np.minimum(costs, 1e10))]
    chosen = chosen[chosen < np.inf]
    assert (matcher.cardinality, matcher.weight) == (len(chosen), chosen.sum())
    assert matcher.cardinality < min(costs.shape)
    assert matcher.stats.scanned_vertices < 5000
    check_invariants(matcher)


@pytest.mark.parametrize("edge", [(0, 1), (N, N + 1), (2 * N - 2, 2 * N - 1)])
def test_one_edge_within_a_side_is_noticed(edge):
    u, v = np.indices((N, N)).reshape(2, -1)
    edges = np.r_[u, edge[0]], np.r_[v + N, edge[1]], np.r_[distances(N).ravel(), -(10**6)]
    check_invariants(Matcher.from_arrays(*edges, objective=OBJECTIVE))


@pytest.mark.parametrize(
    "costs", [distances(N) // 5000, RNG.integers(1000, size=(N, N)), SHORT["zones"].round(-3)]
)
def test_the_order_of_the_edges_has_no_say(costs):
    u, v = np.nonzero(costs < np.inf)
    edges, shuffled = (u, v + len(costs), costs[u, v]), RNG.permutation(len(u))
    first = Matcher.from_arrays(*edges, objective=OBJECTIVE)
    second = Matcher.from_arrays(*(column[shuffled] for column in edges), objective=OBJECTIVE)
    assert first.dumps() == second.dumps()


def test_distances_need_few_scans():
    matcher = Matcher.from_biadjacency(distances(500), objective=OBJECTIVE)
    assert matcher.stats.scanned_vertices < 1500
    assert Matcher.from_biadjacency(2 * 10**6 - distances(500)).stats.scanned_vertices < 1500


@pytest.mark.parametrize("columns", [300, 302])
@pytest.mark.parametrize("highest", [300, 3000, 10**6])
def test_gentle_rounds_leave_little_to_search(highest, columns):
    costs = np.random.default_rng(highest).integers(highest, size=(300, columns))
    matcher = Matcher.from_biadjacency(costs, objective=OBJECTIVE)
    assert matcher.weight == costs[linear_sum_assignment(costs)].sum()
    assert matcher.stats.scanned_edges < costs.size
    check_invariants(matcher)


def test_bidders_with_hardly_more_arcs_than_a_shortlist():
    costs = RNG.integers(10**6, size=(500, 500)).astype(float)
    costs[20:220][RNG.random((200, 500)) > 12 / 500] = np.inf
    matcher = Matcher.from_biadjacency(costs, objective=OBJECTIVE)
    assert matcher.weight == costs[linear_sum_assignment(costs)].sum()
    check_invariants(matcher)


@pytest.mark.parametrize("width", [N, 2 * N])
@pytest.mark.parametrize("edit", ["nothing", "pin", "edge within a side", "unmatched value"])
@pytest.mark.parametrize("objective", [OBJECTIVE, "max_weight"])
def test_a_later_restart_sees_the_graph_as_it_is_then(width, edit, objective):
    matcher = Matcher.from_biadjacency(RNG.integers(10**6, size=(N, width)), objective=objective)
    if edit == "pin":
        matcher.pin(("row", 3), ("col", 4))
    elif edit == "edge within a side":
        matcher.set_edge(("row", 8), ("row", 9), -(10**6))
        matcher.set_edge(("col", 8), ("col", 9), -(10**6))
    elif edit == "unmatched value":
        matcher.update_vertex(("col", 5), unmatched=-(10**5))
        matcher.update_vertex(("col", 6), unmatched=10**6)
        matcher.update_vertex(("row", 7), unmatched=10**6)
    restarts = matcher.stats.restarts
    matcher.set_switching_cost(3000)
    assert matcher.stats.restarts > restarts
    check_invariants(matcher)
