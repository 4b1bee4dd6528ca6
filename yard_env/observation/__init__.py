"""What a dispatcher sees: the yard as it stands and the announced trains, as one flat array."""
