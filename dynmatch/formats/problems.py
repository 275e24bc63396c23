"""How a reader tells its user about a line: an error, or a notice of what it assumed."""

import logging

from dynmatch.errors import FormatError

_log = logging.getLogger("dynmatch.formats")


def error_at(line: int, cause: object) -> FormatError:
    return FormatError(f"line {line}: {cause}")


def notice_at(line: int, assumption: str) -> None:
    """Say what was assumed. Python prints this on standard error unless logging is set up."""
    _log.warning("line %d: %s", line, assumption)
