"""Generated traffic: presets, random yards, noise and growth."""
