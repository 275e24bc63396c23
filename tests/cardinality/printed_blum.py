"""Blum's MDFS as section 6 of his paper prints it, for the counterexamples.

One gap is filled in the paper's favour: a set D takes in the sets of its members, as Invariant 3
requires. The procedure CONSTRL does so only for a set that it walks into.
"""


class PrintedSearch:
    def __init__(self, neighbours, mate):
        self.neighbours, self.mate = neighbours, mate
        self.father = {}  # of each node that has been pushed
        self.stack = set()
        self.expanded = {}  # [u,A] to the w of its extensible edge
        self.weak_back, self.other_edges = {}, {}  # R and E
        self.current_set = {}  # p to q, where the current set D[q,A] holds [p,A]; its keys are L
        self.block_end = {}  # P

    def path_from(self, root):
        """The vertices of the path that the procedure returns, or None."""
        last = self.search((root, "B"), None)
        return last and [vertex for vertex, _ in reversed(self.reconstruct(last, (root, "B")))]

    def search(self, node, father):
        self.father[node] = father
        self.stack.add(node)
        vertex, side = node
        if side == "A":
            found = node if self.mate[vertex] < 0 else self.search((self.mate[vertex], "B"), node)
        else:
            onward = (w for w in self.neighbours[vertex] if w != self.mate[vertex])
            found = next(filter(None, (self.consider(vertex, w) for w in onward)), None)
            if not found and (vertex, "A") not in self.father:
                self.search_backwards(vertex)
        self.stack.remove(node)
        return found

    def consider(self, v, w):
        pushed = (w, "A") in self.father
        if (w, "A") in self.stack or (w, "B") in self.stack:  # cases 2.1 and 2.2
            (self.other_edges if pushed else self.weak_back).setdefault(w, []).append(v)
        elif not pushed:  # case 2.3.ii
            return self.search((w, "A"), (v, "B"))
        elif w not in self.current_set:  # case 2.3.i
            self.other_edges.setdefault(w, []).append(v)
        elif (jump := (self.current_set[w], "A")) not in self.father:
            self.expanded[jump] = w
            return self.search(jump, (v, "B"))
        return None

    def search_backwards(self, v):
        rounds = [(q, v) for q in self.weak_back.get(v, [])]
        for edge in rounds:  # CONSTRL
            node = (edge[0], "B")
            while node != (v, "B"):
                y, side = node
                if side == "A" and y in self.current_set:
                    node = (self.current_set[y], "B")
                    self.take_in(node[0], v)
                    continue
                if side == "A":
                    self.take_in(y, v)
                    self.current_set[y], self.block_end[y] = v, edge
                    rounds += [(q, y) for q in self.other_edges.get(y, [])]
                node = self.father[node]

    def take_in(self, old, new):
        self.current_set = {p: new if q == old else q for p, q in self.current_set.items()}

    def reconstruct(self, node, first):
        """RECONSTRPATH and RECONSTRQ: the nodes from `node` back to `first`."""
        nodes = [node]
        while node != first:
            blocks, w = [], self.expanded.get(node, node[0])
            while w != node[0]:
                q, next_w = self.block_end[w]
                blocks, w = self.reconstruct((q, "B"), (w, "A")) + blocks, next_w
            node = self.father[node]
            nodes += [*blocks, node]
        return nodes
