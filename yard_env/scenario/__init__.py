"""What is to be dispatched: a yard, its trains and the scored window, as plain data."""
