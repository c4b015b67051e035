import math
import random

from ctc.common.agenda import Agenda


def test_it_always_knows_the_earliest_time_and_ties_go_by_key():
    chance, agenda, due = random.Random(0), Agenda(), {}
    for _ in range(3000):
        key, action = chance.choice("abcde"), chance.random()
        if action < 0.55:
            due[key] = chance.randrange(6)
            agenda.set(key, due[key])
        elif action < 0.75:
            due.pop(key, None)
            agenda.cancel(key)
        elif action < 0.8:
            agenda = Agenda(agenda.due)
        elif due:
            first = min(due, key=lambda key: (due[key], key))
            del due[first]
            assert agenda.pop() == first
        assert (agenda.due, agenda.earliest) == (due, min(due.values(), default=math.inf))
