"""The lessons in their order."""

from mosa_core.lessons import annealing, chance, follower, noise, trade_offs, weights

LESSONS = tuple(each.LESSON for each in (trade_offs, noise, chance, weights, annealing, follower))
