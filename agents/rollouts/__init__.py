"""Trying out choices by letting a policy run on from them. The search and the look-ahead share this."""
