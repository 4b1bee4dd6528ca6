"""The scenario's durations, made callable from kernels."""

from numba.extending import register_jitable

from yard_env.scenario import durations

pull_minutes = register_jitable(durations.pull_minutes)
typical_pull_minutes = register_jitable(durations.typical_pull_minutes)
