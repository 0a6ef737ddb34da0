"""The families of tests that a check can run: one module each, listed in `registry`.

`forecheck --help` imports them all, so each imports its test only when it runs.
"""
