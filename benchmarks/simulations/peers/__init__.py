"""Rival methods that call a simulator themselves, and so can choose its seeds."""
