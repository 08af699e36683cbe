"""Mutation studies: kill matrices of mutants and real faults, from the same tests."""
