"""The names of the algorithms, importable without the compiler."""

from dynmatch.errors import shown

METHOD_NAMES = ("auto", "edmonds", "micali_vazirani", "gabow_tarjan", "blum", "hopcroft_karp")


def require_known_method(method: object) -> None:
    """Raise a `ValueError` that lists the methods, unless `method` is one of them."""
    if not isinstance(method, str) or method not in METHOD_NAMES:
        raise ValueError(f"unknown method {shown(method)}; choose from {', '.join(METHOD_NAMES)}")
