"""Shared execution: one case on many variants, for little more than the price of one."""
