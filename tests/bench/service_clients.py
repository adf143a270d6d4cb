"""Clients that poll and register. They use http.client, which leaves the cores to the server."""

import http.client
import json
import random
import time
from concurrent.futures import ThreadPoolExecutor

CLIENTS = 20
POLLS_A_SECOND = 5
POLLS_TO_A_REGISTRATION = 5
TABLE = """code,urgency,bottle,cool_s,density_s,matrix,pump_s,lane
acid,1,PLT100,0,0,ACIDE,1,1
water,1,PLT250,0,1,EAU PROPRE,1,2
brine,1,PLT500,0,0,SAUMURE,1,3
"""


class Client:
    def __init__(self, port, token):
        self.errors = []
        self.registered = []
        self.seconds = []
        """Of each registration."""
        self.requests = 0
        self._line = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        self._headers = {"Authorization": f"Bearer {token}"}

    def send(self, path, body=None):
        """The answer's bytes, and the seconds that it took."""
        headers = dict(self._headers)
        if isinstance(body, dict):
            body, headers["Content-Type"] = json.dumps(body), "application/json"
        began = time.perf_counter()
        self._line.request("GET" if body is None else "POST", f"/api/v1{path}", body, headers)
        answer = self._line.getresponse()
        content = answer.read()
        self.requests += 1
        if answer.status >= 300:
            self.errors.append(f"{path}: {answer.status} {content[:200]}")
        return content, time.perf_counter() - began

    def ask(self, path, body=None):
        return json.loads(self.send(path, body)[0])

    def register(self, sample_id):
        code = ("acid", "water", "brine")[len(self.registered) % 3]
        self.seconds.append(self.send("/flows", {"samples": [{"id": sample_id, "type": code}]})[1])
        self.registered.append(sample_id)

    def keep_the_rack_loaded(self, until):
        while time.monotonic() < until:
            for wanted in self.ask("/cell")["to_load"]:
                self.send(f"/samples/{wanted['sample']}/load", {"position": wanted["position"]})
            time.sleep(1)

    def work(self, number, until, cursor, past):
        """At random moments: the cell, new events, its own last sample, or a page of history."""
        chance = random.Random(number)
        polls = 0
        while time.monotonic() < until:
            time.sleep(chance.uniform(0, 2 / POLLS_A_SECOND))
            if polls % POLLS_TO_A_REGISTRATION == 0:
                self.register(f"C{number}-{polls}")
            polls += 1
            match chance.choices(("cell", "events", "own", "history"), (3, 3, 3, 1))[0]:
                case "cell":
                    self.send("/cell")
                case "events":
                    items = self.ask(f"/events?after={cursor}")["items"]
                    cursor = items[-1]["id"] if items else cursor
                case "own":
                    self.send(f"/samples/{self.registered[-1]}")
                case "history":
                    self.send(f"/samples?limit=100&cursor={chance.randrange(past + 1)}")


def steady_load(port, token, operator, seconds, cursor, past):
    clients = [Client(port, token) for _ in range(CLIENTS)]
    until = time.monotonic() + seconds
    with ThreadPoolExecutor(CLIENTS + 1) as threads:
        work = [threads.submit(c.work, n, until, cursor, past) for n, c in enumerate(clients)]
        for done in [threads.submit(operator.keep_the_rack_loaded, until), *work]:
            done.result()
    return clients


def burst(port, token, samples):
    """All clients register at once, each without a pause."""
    clients = [Client(port, token) for _ in range(CLIENTS)]

    def register(number):
        for n in range(samples // CLIENTS):
            clients[number].register(f"B{number}-{n}")

    with ThreadPoolExecutor(CLIENTS) as threads:
        list(threads.map(register, range(CLIENTS)))
    return clients
