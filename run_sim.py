"""Runs the vsnsim command line from a checkout."""

import sys

from vsnsim.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
