"""What every family's distribution shares."""
