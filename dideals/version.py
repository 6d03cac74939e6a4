"""The version, in the one place that packaging and the command read."""

__version__ = "0.2.0"
