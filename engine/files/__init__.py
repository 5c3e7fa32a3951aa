"""Reading what planners save; writing sheets."""

from engine.files.reading import load, samples
from engine.files.writing import save

__all__ = ["load", "samples", "save"]
