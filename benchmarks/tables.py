"""Prints a benchmark's figures as Markdown."""

import itertools


def table(title, headings, rows):
    print(f"\n{title}\n")
    for row in itertools.chain((headings, ["---"] * len(headings)), rows):
        print("| " + " | ".join(row) + " |", flush=True)
