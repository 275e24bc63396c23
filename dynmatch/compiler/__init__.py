"""All that knows numba's insides. No matching theory is here.

Start with `jit`, the decorators, and `disk`, their cache. The rest lets the kernel read like plain
Python and run like C: `schema` lays its state out, `tables` and `number` teach numba that state
and its wide integers, `stacks` pushes and pops, and `objects` handles Python's own objects.
`routines` and `entries` mark its functions; `translation` and `writing` turn each into LLVM's text,
once for all `widths`, and `linking` makes one program.
"""
