"""`python -m forecheck` is the `forecheck` command."""

import sys

from forecheck.cli import main

sys.exit(main())
