"""`python -m ubcount` is the command."""

import sys

from . import _native

if __name__ == "__main__":
    sys.argv[0] = "ubcount"
    _native.main()
