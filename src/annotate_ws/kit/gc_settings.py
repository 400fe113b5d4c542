"""Settings for Python's garbage collector."""

import gc

THRESHOLDS = (10_000, 1, 1000)


def apply() -> None:
    """By default a long list sets off full collections, each of which stops every request."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(*THRESHOLDS)
