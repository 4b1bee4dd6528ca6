"""The checker's rules, a module for each part of the yard. They share no logic with the simulator."""
