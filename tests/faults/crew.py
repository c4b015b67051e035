"""Dispatchers who work through every fault. Each command has a key, and is sent until it is answered."""

import random
import secrets
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.faults.area import DESKS, ENDS, TRAFFIC
from tests.faults.evidence import Answer
from tests.servers import TIMEOUT

REASON = "a fault trial"
TRY_TIMEOUT = 8  # seconds for one try
RETRY = 0.2  # seconds
PROBE = 0.1  # seconds between tries at a server that does not answer, or a twentieth of the wait so far
MOST_PROBES = 40
TRAINS = 3  # at once
HEADWAY = 40  # seconds


def new_key():
    return secrets.token_hex(8)


class Sender:
    """Keeps each answer that names an entry, and each one that a server should never give."""

    def __init__(self, desk):
        self.answers, self.surprises, self.retries = [], [], 0
        self.ending = threading.Event()
        # Each request has its own connection, so that all web processes get some.
        self._http = httpx.Client(
            base_url=desk.http.base_url,
            headers=desk.headers | {"Connection": "close"},
            limits=httpx.Limits(max_connections=None),
            timeout=TRY_TIMEOUT,
            trust_env=False,
            verify=False,
        )

    def send(self, text, key=None):
        key, deadline = key or new_key(), time.monotonic() + 5 * TIMEOUT
        while not ((answer := self.try_once(text, key)) and answer.uses_key):
            self.retries += 1
            if self.ending.wait(RETRY) or time.monotonic() > deadline:
                return None
        return answer

    def try_once(self, text, key):
        kind = "instruction" if text.startswith("add-train") else "command"
        request = {kind: text, "key": key}
        try:
            reply = self._http.post(f"{kind}s", json=request)
            if reply.status_code == 202:
                proof = {"confirmation": reply.json()["confirmation"], "reason": REASON}
                reply = self._http.post("commands", json=request | proof)
        except httpx.TransportError:
            return None
        if reply.status_code not in (200, 409):
            if reply.status_code not in (429, 503):
                self.surprises.append(f"{request} was answered {reply.status_code}: {reply.text[:200]}")
            return None
        body = reply.json()
        lapsed = any("The confirmation is for" in each["message"] for each in body.get("obstacles", []))
        answer = Answer(key, text, body["accepted"], body["seq"], uses_key=not lapsed)
        self.answers.append(answer)
        return answer

    def close(self):
        self._http.close()


class Probe(threading.Thread):
    """Finds when a command is first carried out. A try that hangs does not hold up the next."""

    def __init__(self, sender, text):
        super().__init__(daemon=True)
        self.served_at = None
        self._sender, self._text = sender, text
        self._places = threading.Semaphore(MOST_PROBES)
        self.start()

    def run(self):
        began = time.monotonic()
        while not (self.served_at or self._sender.ending.is_set()):
            if self._places.acquire(blocking=False):
                threading.Thread(target=self._try, daemon=True).start()
            time.sleep(max(PROBE, (time.monotonic() - began) / 20))

    def _try(self):
        try:
            answer = self._sender.try_once(self._text, new_key())
            if answer and answer.accepted:
                self.served_at = self.served_at or time.time()
        finally:
            self._places.release()


class Crew:
    """They work from what a console shows, so that many commands are accepted, and some refused."""

    def __init__(self, sender, console, seed):
        self._sender, self._console, self._seed = sender, console, seed
        self._added, self._added_at = 0, 0
        self._threads = []

    def start(self):
        for text in [f"take {name}" for name in TRAFFIC + DESKS] + [f"ars {name} on" for name in TRAFFIC]:
            assert self._sender.send(text).accepted, text
        jobs = [self._call_on, self._call_on, self._release, self._release, self._cancel, self._chatter]
        for job, station in [*zip(jobs, DESKS, strict=True), (self._bring_trains, None)]:
            self._threads.append(threading.Thread(target=self._work, args=(job, station), daemon=True))
            self._threads[-1].start()

    def end(self):
        self._sender.ending.set()
        for thread in self._threads:
            thread.join(TIMEOUT)

    def probe(self):
        return Probe(self._sender, f"take {DESKS[-1]}")

    def flood(self, count):
        """Changes, as fast as one user may make them."""
        texts = (f"lighting {DESKS[n % 3]} {('night', 'day')[n // 3 % 2]}" for n in range(count))
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(self._sender.send, texts))

    def _work(self, job, station):
        chance = random.Random(f"{self._seed} {station}")
        while not self._sender.ending.wait(chance.uniform(0.2, 0.8)):
            if text := job(station, self._console.elements.get(f"{station}.Au"), chance):
                self._sender.send(text)

    def _call_on(self, station, signal, chance):
        if signal["aspect"] == "callon" or signal["route"] == "releasing":
            return None
        return (
            f"{'release' if signal['route'] == 'locked' and chance.random() < 0.3 else 'callon'} {station}.Au"
        )

    def _release(self, station, signal, chance):
        if signal["route"] == "idle":
            return f"route {station}.Au {station}.So1"
        if signal["route"] == "locked":
            return f"release {station}.Au" if chance.random() < 0.3 else None
        return f"throw {station}.W1 reverse" if chance.random() < 0.2 else None  # the lock must refuse it

    def _cancel(self, station, signal, chance):
        if signal["route"] == "idle":
            track = 2 if self._console.elements[f"{station}.W1"]["commanded"] == "normal" else 1
            return f"route {station}.Au {station}.So{track}"
        return {"forming": f"cancel {station}.Au", "locked": f"release {station}.Au"}.get(signal["route"])

    def _chatter(self, station, _, chance):
        """Also sends an old command again, as a program does that has lost the answer."""
        if (old := chance.choice(self._sender.answers[-100:])).uses_key:
            self._sender.send(old.text, old.key)
        return f"lighting {station} {chance.choice(['day', 'night'])}"

    def _bring_trains(self, *_):
        trains = {number for view in self._console.elements.values() for number in view.get("trains", ())}
        if len(trains) >= TRAINS or time.monotonic() < self._added_at + HEADWAY:
            return None
        self._added, self._added_at = self._added + 1, time.monotonic()
        origin, destination = ENDS if self._added % 2 else reversed(ENDS)
        return f"add-train {1000 + self._added} {origin} {destination} length=150 speed=120"
