"""A fixed suite of test scenarios, and one score for any dispatcher on it."""
