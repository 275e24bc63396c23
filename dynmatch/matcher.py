"""`Matcher`, the engine's public face. It takes the lock, and leaves the work to others."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dynmatch import bulk, proof, queries, ranking, updates
from dynmatch.certificate import Certificate, check_certificate
from dynmatch.change import NO_CHANGE, Change, Pair
from dynmatch.deadlines import Time
from dynmatch.edgelist import EdgeList
from dynmatch.engine import Progress
from dynmatch.errors import CertificateError, NotFoundError, shown
from dynmatch.interop import graphs
from dynmatch.kernel.state import NO_ARC
from dynmatch.session import Batch, Session
from dynmatch.weights import ABSENT, INT, Exact, Weight, nearest_float

Path = str | os.PathLike[str]
Neighbors = Mapping[Any, Any] | Iterable[tuple[Hashable, Any]]


class Stats(dict[str, int]):
    """Running counts, by key or as attributes."""

    def __getattr__(self, name: str) -> int:
        if name not in self:
            raise AttributeError(f"there is no count named {name!r}")
        return self[name]


class Matcher:
    """An optimum matching of a graph, kept up to date as the graph changes.

    >>> m = Matcher([("ann", "bob", 6), ("bob", "cy", 5), ("cy", "dee", 4)])
    >>> m.weight
    10
    >>> m.set_edge("bob", "cy", 11)
    Change(added=(('bob', 'cy'),), removed=(('ann', 'bob'), ('cy', 'dee')))

    `edges` are `(u, v, weight)` or `(u, v)`. `resolution` rounds each weight to a multiple of
    itself. `progress(done, total)` is called now and then while the first solve runs.
    """

    __slots__ = ("__weakref__", "_session")

    def __init__(
        self,
        edges: Iterable[Any] = (),
        *,
        objective: str = "max_weight",
        resolution: Weight | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._session = bulk.solve(graphs.from_edges(edges), objective, resolution, progress)

    # Other ways to make one. Each `from_*` takes the constructor's keywords as `options`.

    @classmethod
    def _from_session(cls, session: Session) -> Self:
        matcher = cls.__new__(cls)
        matcher._session = session
        return matcher

    @classmethod
    def _from_edge_list(
        cls,
        graph: EdgeList,
        *,
        objective: str = "max_weight",
        resolution: Weight | None = None,
        progress: Progress | None = None,
    ) -> Self:
        return cls._from_session(bulk.solve(graph, objective, resolution, progress))

    @classmethod
    def from_arrays(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        n: int | None = None,
        **options: Any,
    ) -> Self:
        """Solve the graph on the vertices `0..n-1` in which edge `i` joins `u[i]` and `v[i]`."""
        return cls._from_edge_list(bulk.edge_list_of_arrays(u, v, weight, n), **options)

    @classmethod
    def from_networkx(cls, graph: Any, weight: Hashable = "weight", **options: Any) -> Self:
        """Solve a networkx graph; an edge without the attribute `weight` weighs 1."""
        return cls._from_edge_list(graphs.from_networkx(graph, weight), **options)

    @classmethod
    def from_matrix(cls, matrix: Any, **options: Any) -> Self:
        """Solve the graph of a symmetric numpy or scipy sparse matrix."""
        return cls._from_edge_list(graphs.from_matrix(matrix), **options)

    @classmethod
    def from_biadjacency(cls, matrix: Any, **options: Any) -> Self:
        """Solve an assignment between the vertices `("row", i)` and `("col", j)`."""
        return cls._from_edge_list(graphs.from_biadjacency(matrix), **options)

    @classmethod
    def from_dataframe(cls, frame: Any, *columns: Any, **options: Any) -> Self:
        """Solve a pandas frame with one edge a row; `u`, `v` and `weight` name its columns."""
        solving = _take_solving_options(options)
        return cls._from_edge_list(graphs.from_dataframe(frame, *columns, **options), **solving)

    @classmethod
    def from_file(cls, path: Any, **options: Any) -> Self:
        """Solve a graph file.

        `format`, `columns`, `encoding`, `separator`, `decimal`, `header` and `bipartite` settle
        what the file leaves open.
        """
        from dynmatch.formats import read_graph

        solving = _take_solving_options(options)
        return cls._from_edge_list(read_graph(path, **options), **solving)

    # Updates. Each runs one search at most, and a refused one changes nothing.

    def set_edge(
        self, u: Hashable, v: Hashable, weight: Any = 1, *, expires: Time | None = None
    ) -> Change:
        """Insert or reweight an edge, and add its ends if they are new."""
        session = self._session
        with session.lock:
            coded = session.engine.scale.encode(weight)
            if (
                coded is not None
                and expires is None
                and (coded[1] == INT or session.fractional)
                and session.edit_known_edge(u, v, coded[0], coded[1])
            ):
                return NO_CHANGE
            return session.apply(updates.set_edge, u, v, weight, expires)

    def remove_edge(self, u: Hashable, v: Hashable) -> Change:
        """Remove an edge; its ends stay."""
        session = self._session
        with session.lock:
            if session.edit_known_edge(u, v, 0, ABSENT):
                return NO_CHANGE
            return session.apply(updates.remove_edge, u, v)

    def set_vertex(
        self,
        v: Hashable,
        edges: Neighbors = (),
        *,
        unmatched: Any = 0,
        expires: Time | None = None,
    ) -> Change:
        """Insert `v`, or replace all its edges. `unmatched` counts while `v` has no mate."""
        with self._session.lock:
            return self._session.apply(updates.set_vertex, v, edges, unmatched, expires)

    def update_vertex(self, v: Hashable, edges: Neighbors) -> Change:
        """Change some edges at `v` and keep the rest; a weight of `None` deletes."""
        with self._session.lock:
            return self._session.apply(updates.update_vertex, v, edges)

    def remove_vertex(self, v: Hashable) -> Change:
        """Remove a vertex with its edges."""
        with self._session.lock:
            return self._session.apply(updates.remove_vertex, v)

    def set_edges(self, u: Any, v: Any, weight: Any = None) -> Change:
        """Set the edge from each `u[i]` to `v[i]`, as one batch."""
        with self._session.lock:
            return self._session.apply(bulk.set_edges, u, v, weight)

    def pop_pair(self, v: Hashable) -> Pair:
        """Remove `v` and its mate, and return them. No other pair changes."""
        with self._session.lock:
            mate = self.mate(v)
            if mate is None:
                raise NotFoundError(f"vertex {shown(v)} has no mate")
            self._session.apply(updates.remove_vertices, v, mate)
            return v, mate

    def expire(self, now: Time) -> Change:
        """Remove every edge and vertex whose deadline is `now` or earlier, as one batch."""
        with self._session.lock:
            if not self._session.deadlines.any_due(now):
                return NO_CHANGE
            return self._session.apply(updates.expire, now)

    def batch(self, *, progress: Progress | None = None) -> AbstractContextManager[Batch]:
        """Within `with`, updates are repaired together on exit, and apply all or not at all."""
        return self._session.batch(progress)

    def trial(self) -> AbstractContextManager[None]:
        """Within `with`, updates are a what-if: on exit the graph and the pairs are as before."""
        return self._session.trial()

    # The matching

    def mate(self, v: Hashable) -> Any:
        """Return the partner of `v`, or `None`. Takes constant time."""
        session = self._session
        with session.lock:
            labels = session.labels
            return labels.names[session.settle_pairs().partners[labels.find(v)]]

    def pairs(self) -> list[Pair]:
        with self._session.lock:
            return queries.pairs(self._session)

    def unmatched(self) -> list[Hashable]:
        with self._session.lock:
            return queries.unmatched(self._session)

    def mate_array(self) -> NDArray[np.int64]:
        """Where the vertices are numbers from 0, return the mate of each, or -1."""
        with self._session.lock:
            return queries.mate_array(self._session)

    def best_pairs(self, k: int) -> list[tuple[Hashable, Hashable, Weight]]:
        """Return the `k` pairs of best weight, best first. Only the first call passes over all."""
        with self._session.lock:
            return ranking.best_pairs(self._session, k)

    @property
    def exact_weight(self) -> Exact:
        """The weights of the pairs plus the `unmatched` values of the other vertices."""
        with self._session.lock:
            engine = self._session.settle_pairs()
            return engine.scale.value(engine.memory.number("total"))

    @property
    def weight(self) -> int | float:
        """`exact_weight`, or the nearest float once any weight has been other than an int."""
        with self._session.lock:
            total = self.exact_weight
            is_whole = isinstance(total, int) and not self._session.fractional
            return int(total) if is_whole else nearest_float(total)

    @property
    def cardinality(self) -> int:
        with self._session.lock:
            return self._session.settle_pairs().count("pair_count")

    @property
    def is_perfect(self) -> bool:
        with self._session.lock:
            return 2 * self.cardinality == len(self)

    @property
    def objective(self) -> str:
        return self._session.engine.scale.objective.name

    @property
    def next_expiry(self) -> Time | None:
        """The earliest deadline, or `None`."""
        with self._session.lock:
            order = self._session.deadlines.in_order()
            return order[0][0] if order else None

    @property
    def stats(self) -> Stats:
        """Counts of the work done since this matcher was built or loaded."""
        with self._session.lock:
            return Stats(self._session.stats())

    # The graph

    def vertices(self) -> list[Hashable]:
        with self._session.lock:
            return queries.vertices(self._session)

    def edges(self) -> list[tuple[Hashable, Hashable, Weight]]:
        with self._session.lock:
            return queries.edges(self._session)

    def neighbors(self, v: Hashable) -> dict[Hashable, Weight]:
        with self._session.lock:
            return queries.neighbors(self._session, v)

    def edge_weight(self, u: Hashable, v: Hashable) -> Weight:
        with self._session.lock:
            return self._session.engine.scale.weight(*queries.edge_units(self._session, u, v))

    def has_edge(self, u: Hashable, v: Hashable) -> bool:
        with self._session.lock:
            return queries.find_arc(self._session, u, v) != NO_ARC

    def to_networkx(self) -> Any:
        with self._session.lock:
            return graphs.to_networkx(self)

    def __contains__(self, v: object) -> bool:
        with self._session.lock:
            return v in self._session.labels.ids

    def __len__(self) -> int:
        with self._session.lock:
            return len(self._session.labels.ids)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.vertices())

    def __repr__(self) -> str:
        with self._session.lock:
            return (
                f"<Matcher {self.objective}: {len(self)} vertices, "
                f"{self._session.engine.count('edge_count')} edges, "
                f"{self.cardinality} pairs, weight {shown(self.weight)}>"
            )

    # The proof

    def certificate(self) -> Certificate:
        """Return duals that prove the pairs optimal. Takes near-linear time."""
        with self._session.lock:
            return proof.certificate(self._session)

    def verify(self) -> None:
        """Check the certificate and the total independently, or raise `CertificateError`."""
        with self._session.lock:
            unmatched = queries.unmatched_values(self._session)
            edges, pairs = self.edges(), self.pairs()
            check_certificate(
                edges, pairs, self.certificate(), objective=self.objective, unmatched=unmatched
            )
            if proof.total_of(edges, pairs, unmatched) != self.exact_weight:
                raise CertificateError("the running total is not the total of the pairs")

    def dual(self, v: Hashable) -> Exact:
        """Return a vertex's dual, as in the certificate."""
        with self._session.lock:
            return proof.current_proof(self._session).dual(self._session.labels.find(v))

    def slack(self, u: Hashable, v: Hashable) -> Exact:
        """Return by how much the certificate's duals exceed an edge's gain."""
        with self._session.lock:
            return proof.slack(self._session, u, v)

    # What if

    def marginal_value(self, v: Hashable) -> Weight:
        """Return the total now minus the optimum total without `v`. Takes two searches."""
        from dynmatch.analysis import marginal_value

        with self._session.lock:
            return marginal_value(self, v)

    def marginal_values(self) -> dict[Hashable, Weight]:
        """Return every vertex's marginal value, for the price of about one cold solve."""
        from dynmatch.analysis import marginal_values

        with self._session.lock:
            return marginal_values(self)

    def weight_range(self, u: Hashable, v: Hashable) -> tuple[Weight, Weight]:
        """Return the least and greatest weight of an edge at which the pairs stay optimal."""
        from dynmatch.analysis import weight_range

        with self._session.lock:
            return weight_range(self, u, v)

    def alternatives(self) -> Iterator[tuple[Weight, list[Pair]]]:
        """Iterate lazily over `(weight, pairs)` of all matchings, best first."""
        from dynmatch.analysis import alternatives

        with self._session.lock:
            return alternatives(self)

    # Snapshots

    def copy(self) -> Self:
        """Return an independent matcher in memory that answers every update the same way."""
        with self._session.lock:
            return self._from_session(Session.from_contents(self._session.contents()))

    __copy__ = copy

    def dumps(self) -> bytes:
        """Return a snapshot: the graph, the pairs, the duals and the blossoms."""
        from dynmatch import snapshot

        with self._session.lock:
            return snapshot.encode(self._session.contents())

    @classmethod
    def loads(cls, data: bytes) -> Self:
        """Check a snapshot and take it up, without solving."""
        from dynmatch import snapshot

        return cls._from_session(Session.from_contents(snapshot.decode(data)))

    def save(self, path: Path) -> None:
        """Write a snapshot. A crash leaves the old file or the new one, never a mixture."""
        from dynmatch import snapshot

        snapshot.write_atomically(path, self.dumps())

    @classmethod
    def load(cls, path: Path) -> Self:
        from dynmatch import snapshot

        return cls._from_session(Session.from_contents(snapshot.read(path)))

    def __getstate__(self) -> Any:
        from dynmatch import snapshot

        with self._session.lock:
            return snapshot.to_pickled(self._session.contents())

    def __setstate__(self, state: Any) -> None:
        from dynmatch import snapshot

        self._session = Session.from_contents(snapshot.from_pickled(state))

    # The durable store

    @classmethod
    def open(cls, directory: Path, *, objective: str | None = None, sync: bool = True) -> Self:
        """Open or create a matcher whose every update is journalled in `directory`."""
        from dynmatch import store

        return cls._from_session(store.open_session(directory, objective, sync))

    def checkpoint(self) -> None:
        """Fold a durable matcher's journal into its snapshot now."""
        from dynmatch import store

        with self._session.lock:
            store.checkpoint(self._session)

    def close(self) -> None:
        """Release a durable matcher's directory. A matcher in memory has nothing to release."""
        if self._session.journal is not None:
            from dynmatch import store

            with self._session.lock:
                store.close(self._session)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _take_solving_options(options: dict[str, Any]) -> dict[str, Any]:
    names = ("objective", "resolution", "progress")
    return {name: options.pop(name) for name in names if name in options}
