"""The world: scenarios, the simulator, the Gymnasium environments and plans."""
