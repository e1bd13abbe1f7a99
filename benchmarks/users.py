"""How often simulated users correct the light. Prints a table of docs/figures.md.

The argument is the number of users for each row. Their seeds begin at 2000, and the learner's constants
were chosen with lower seeds.
"""

import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from people.days import live
from people.person import INDIFFERENT, Person, World
from tables import table

DAYS, FIRST_SEED = 14, 2000
PLAIN = World(films_a_day=0, slips_a_day=0, dimmers_a_day=0)
ROWS = {
    "`auto`": ("auto", World()),
    "`auto`, with no films or false lessons": ("auto", PLAIN),
    "`auto`, with no sensor": ("auto", World(sensor=False)),
    "`fixed`": ("fixed", World()),
}


def one(seed, mode, world):
    person = Person(seed, DAYS, world)
    score = live(person, mode)
    days = score.corrections
    return days[0], days[7:].mean(), score.changes_an_hour, score.writes_a_day, person.taste == INDIFFERENT


def row(pool, seeds, mode, world):
    found = np.array(list(pool.map(one, seeds, [mode] * len(seeds), [world] * len(seeds))))
    first_day, second_week, changes, writes, _ = found.mean(axis=0)
    indifferent = found[found[:, -1] == 1, 2].mean()
    return [f"{each:.1f}" for each in (first_day, second_week, changes, indifferent, writes)]


if __name__ == "__main__":
    os.environ["TZ"] = "UTC"
    time.tzset()
    users = range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 60))
    headings = "corrections on day 1", "a day in week 2", "changes an hour", "for those who do not care"
    with ProcessPoolExecutor() as workers:
        table(
            f"{len(users)} simulated users",
            ["mode and world", *headings, "writes a day"],
            ([name, *row(workers, users, *case)] for name, case in ROWS.items()),
        )
