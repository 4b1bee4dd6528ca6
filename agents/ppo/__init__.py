"""The learned dispatcher. Running a checkpoint needs no torch; training it does."""
