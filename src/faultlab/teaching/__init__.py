"""Assignments for a class, and their grades."""
