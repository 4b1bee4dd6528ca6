"""Many simulations at once: their cases, the workers that run them, and statistics over seeds."""
