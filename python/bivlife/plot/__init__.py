"""Plots on matplotlib."""
