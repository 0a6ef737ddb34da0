"""The options of a check, from which the command's flags and the config schema are built.

`forecheck --help` imports this, so it stays light.
"""

from forecheck.families.registry import USUAL_DRAWS
from forecheck.readers.options import Option

MOST_DRAWS = 1_000_000
MOST_CELL_DRAWS = 50_000_000

TEST_OPTIONS = (
    Option("tests", "list", "the families to run (default: all that fit)", "NAME,..."),
    Option("size", "number", "the significance level of the verdict (default: 0.05)", "SIZE"),
    Option(
        "draws",
        "integer",
        f"bootstrap draws (default: {USUAL_DRAWS}, and more where the verdict needs them)",
        "N",
    ),
    Option("block_length", "integer", "of the bootstrap (default: by dates and horizon)", "N"),
    Option("delay", "integer", "periods from a date until its outcome is known", "N"),
    Option(
        "min_history", "integer", "outcomes that a recalibrating line needs (default: 30+)", "N"
    ),
    Option("benchmark", "text", "the model to compare others with (default: the first)", "MODEL"),
    Option("seed", "integer", "of every random draw (default: 0)", "N"),
)
