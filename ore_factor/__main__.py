"""``python -m ore_factor`` is the ``ore-factor`` command."""

import sys

from ore_factor.command.main import main

if __name__ == "__main__":
    sys.exit(main())
