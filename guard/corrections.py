"""The replies that differ from a release's because the release's were wrong."""

from guard.comparison import Correction

CORRECTIONS: list[Correction] = []
