"""Observation version 1, which `HumpYard-v0` shows. It is released, so its values never change."""
