"""`python -m farm` is `cgw`."""

import sys

from farm.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
