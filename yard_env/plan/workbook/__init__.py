"""The parts of the plan's file, which `plan.reader` and `plan.writer` put together."""
