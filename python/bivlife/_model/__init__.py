"""A family of distributions: its description, its members, and what they can be asked."""
