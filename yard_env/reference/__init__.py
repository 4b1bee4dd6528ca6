"""The wait that the arrivals cause whatever the dispatcher does. A reward without it is far easier to learn from.

It is worked out with hindsight, so it may shape rewards and inform critics, but no dispatcher may observe it.
"""
