"""Settings for Python's garbage collector."""

import gc

THRESHOLDS = (10_000, 1, 1000)


def apply() -> None:
    """Make full collections rare.

    With the default settings, building a long list triggers several, and each pauses every request.
    """
    gc.collect()
    gc.freeze()
    gc.set_threshold(*THRESHOLDS)
