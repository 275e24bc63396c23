"""`dynmatch warm-up`: compile ahead of time."""

from argparse import Namespace

import dynmatch


def warm_up(_: Namespace) -> None:
    dynmatch.warm_up()
    print("ready")
