"""Readers for the files that people keep graphs in. Nothing here needs the compiler."""

from dynmatch.formats.graph import read_graph

__all__ = ["read_graph"]
