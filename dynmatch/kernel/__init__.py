"""The compiled core: a primal-dual blossom algorithm over dense ids and exact integers.

Read `state` first, then `repair` and `edits`, which tell the story from the top. The indented lines
can wait: the plain algorithm is whole without them. Imports point down this list:

    entries, memory         what Python calls; the memory that it owns
    repair, edits, image    the order of a repair; changes to the graph; the state in bulk
      loading               building the lists from an array of edges
    search, start           Edmonds' search; the greedy start
      sides, auction        the start of an assignment; of a dense one
      staffing, pools       when those who are left out get byes, and which
      limit, rules          a limit on pairs; a switching cost and pins
      band                  the vertices that the limit's floor can reach soon
      byes, bars            the byes in a search; their implicit edges
      cover, joining        a maximum matching, weights aside, with its own proof
    pairs, loosening        the pairs that users see; keeping the duals feasible
    guards, trees           skipping most arcs of a long list; alternating trees
      horizon               keeping the heap of a large search small
      prefetching, naming   hints to the cache; labels on their way in and out
      twins                 the other direction of each arc, in a dense graph
    events, duals           what happens next on the search's clock
    blossoms, graph, heap   data structures
      indexes               the hash table of a long list
      groups, sorting       those of the cover; sorting and selecting
    state                   every field, with its meaning

`dynmatch.compiler` teaches numba to compile all this.
"""
