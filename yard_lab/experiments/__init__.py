"""What the commands do with dispatchers: plan, compare, disturb and train."""
