"""A fit and the answers asked of it, as one HTML file."""

from bivlife._report.sentences import Answer, sentence

__all__ = ["Answer", "sentence"]
