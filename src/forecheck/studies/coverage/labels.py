"""How every exhibit names the repaired mode, which must never pass for the authors' test."""

REPAIRED = "repaired (ours)"
REPAIRED_NOTE = (
    "The repaired test is forecheck's own, not that of Corradi, Fosten and Gutknecht. It rests on "
    "our derivation and simulations."
)
