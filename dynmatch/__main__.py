"""`python -m dynmatch` is the `dynmatch` command."""

import sys

from dynmatch.cli import main

if __name__ == "__main__":
    sys.exit(main())
