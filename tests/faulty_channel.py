"""A real channel's process, which a test can damage while it runs."""

import gc
import subprocess
import sys
import threading
from pathlib import Path

from ctc.engine.voting.channel import Channel
from interlocking import Interlocking
from interlocking.signals import aspects


class FaultyChannel:
    def __init__(self, name, env=None):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "tests.faulty_channel", name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parent.parent,
            env=env,
            text=True,
        )

    def suffer(self, *words):
        """`aspect X` shows X in place of caution; `block ELEMENT` changes the state with no input."""
        print(*words, file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "done\n"

    def kill(self):
        self.process.kill()
        self.process.communicate()


def _obey():
    for line in sys.stdin:
        fault, word = line.split()
        if fault == "aspect":
            aspects.ASPECTS[False]["stop"] = word
        else:
            for logic in (each for each in gc.get_objects() if isinstance(each, Interlocking)):
                if word in logic.area.elements:
                    logic.area.elements[word].blocked = True
        print("done", flush=True)


if __name__ == "__main__":
    threading.Thread(target=Channel(sys.argv[1]).run, daemon=True).start()
    _obey()
