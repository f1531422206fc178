"""What the user gets from fitting: the estimators, their results, and what those can do."""
