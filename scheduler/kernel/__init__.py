"""The compiled inner loops: scoring, screening, placing, annealing and crossover.

Avoid `:=` here: inside a loop, numba fails to type it.
"""
