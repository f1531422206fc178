"""A fit and the answers asked of it, as one HTML file."""
