"""`python -m bivlife` is the `bivlife` command."""

import sys

from bivlife._cli import main

if __name__ == "__main__":
    sys.exit(main())
