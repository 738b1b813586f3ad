"""The version, where every layer of this package can import it."""

__version__ = "0.4.0"
