"""Draw a small matching with nested blossoms. Needs matplotlib and scipy.

python examples/draw_blossoms.py [PICTURE]
"""

import sys

from dynmatch import Matcher, draw

EDGES = [
    # A triangle, inside a ring of five.
    ("ann", "bob", 20),
    ("bob", "cy", 20),
    ("cy", "ann", 20),
    ("cy", "dee", 15),
    ("dee", "eve", 14),
    ("eve", "ann", 15),
    # Another triangle.
    ("gus", "hal", 14),
    ("hal", "ida", 16),
    ("ida", "gus", 14),
    # Weaker ties between and around them.
    ("bob", "fay", 8),
    ("fay", "gus", 9),
    ("dee", "max", 5),
    ("fay", "ned", 4),
    ("ida", "jo", 6),
    ("hal", "kim", 5),
    ("jo", "kim", 7),
    ("kim", "lee", 3),
]

if __name__ == "__main__":
    path = sys.argv[1] if len(sys.argv) > 1 else "blossoms.png"
    matcher = Matcher(EDGES)
    draw(matcher, path)
    print(f"{matcher.cardinality} pairs of weight {matcher.weight}, drawn in {path}")
