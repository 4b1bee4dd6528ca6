"""The Gymnasium environments, for one yard or a batch."""
