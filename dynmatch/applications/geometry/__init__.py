"""Compiled searches among points, all on one k-d tree."""
