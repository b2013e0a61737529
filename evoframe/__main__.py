"""`python -m evoframe`."""

import sys

from evoframe.cli import main

if __name__ == "__main__":
    sys.exit(main())
