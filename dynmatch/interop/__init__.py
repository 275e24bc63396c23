"""Graphs from and to other libraries. Importing this package imports none of them."""
