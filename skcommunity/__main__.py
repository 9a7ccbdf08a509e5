"""Run the command as ``python -m skcommunity``."""

import sys

from skcommunity._cli import main

if __name__ == "__main__":
    sys.exit(main())
