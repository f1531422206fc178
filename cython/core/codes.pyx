"""Gives Python the enumerations of codes.pxd."""
