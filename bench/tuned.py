"""The contender "tuned": plain, with the garbage collector set as ours is."""

from annotate_ws.kit import collector
from bench.plain import app as app

collector.calm()
