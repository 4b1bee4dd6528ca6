"""The report's figures: of a plan, of a sweep over seeds, and of a network."""
