"""A plain copy of a changing graph, so that the judge never asks the matcher what the graph is."""

from collections import defaultdict
from typing import Any

import numpy as np

from bench.workloads import Graph, Update


class Mirror:
    def __init__(self, graph: Graph) -> None:
        self.objective = graph.objective
        self.neighbors: dict[Any, dict[Any, Any]] = defaultdict(dict)
        self.neighbors.update((vertex, {}) for vertex in range(graph.n))
        for u, v, weight in edges_of(graph):
            self._set_edge(u, v, weight)

    def apply(self, update: Update) -> None:
        operation, v = update["op"], update["v"]
        if operation == "set_edge":
            self._set_edge(update["u"], v, update["weight"])
        elif operation == "remove_edge":
            del self.neighbors[update["u"]][v], self.neighbors[v][update["u"]]
        else:
            for neighbor in self.neighbors.pop(v, ()):
                del self.neighbors[neighbor][v]
            if operation == "set_vertex":
                self.neighbors[v] = {}
                for neighbor, weight in update["edges"]:
                    self._set_edge(v, neighbor, weight)

    def graph(self) -> Graph:
        """The present state, with the vertices renumbered from 0."""
        numbers = {vertex: number for number, vertex in enumerate(self.neighbors)}
        rows = self.neighbors.values()
        u = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        v = np.array([numbers[neighbor] for row in rows for neighbor in row], np.int64)
        weight = np.array([weight for row in rows for weight in row.values()], np.int64)
        return Graph(self.objective, len(rows), u[u < v], v[u < v], weight[u < v])

    def _set_edge(self, u: Any, v: Any, weight: Any) -> None:
        self.neighbors[u][v] = self.neighbors[v][u] = weight


def edges_of(graph: Graph) -> list[tuple[int, int, Any]]:
    return list(zip(graph.u.tolist(), graph.v.tolist(), graph.weight.tolist(), strict=True))
