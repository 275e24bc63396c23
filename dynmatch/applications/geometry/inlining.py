"""A `kernel` that is always inlined."""

from dynmatch.jit import Function, kernel


def inlined(function: Function) -> Function:
    """A call passes every field of every array in a tuple, which costs more than a short body."""
    compiled = kernel(function)
    getattr(compiled, "targetoptions", {})["forceinline"] = True  # absent when the JIT is off
    return compiled
