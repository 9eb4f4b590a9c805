"""Validation and reference tests for measurement-uncertainty software.

The public interface is the command line and the file formats. The mathematics is in ``refimpl``.
"""

__version__ = "0.1.0"
