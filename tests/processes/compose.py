"""Runs docker/compose.yaml without Docker: its own commands, health checks and environment, as processes.

Each service has a folder to itself, as on a machine of its own. Host names and ports become loopback's.
"""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import yaml

from ctc.processes.status_file import HEALTHY, read_status
from tests.outside_redis import OutsideRedis
from tests.postgres import Postgres
from tests.servers import TIMEOUT, eventually, free_port

DOCKER = Path(__file__).parents[2] / "docker"


class MissingVariable(Exception):
    pass


def read_services(variables):
    def filled(match):
        name, kind, words = match.groups()
        if not variables.get(name) and kind == "?":
            raise MissingVariable(name)
        return variables.get(name) or words

    def fill(value):
        match value:
            case dict():
                return {key: fill(each) for key, each in value.items()}
            case list():
                return [fill(each) for each in value]
            case str():
                return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", filled, value)
        return value

    return fill(yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"])


class Compose(ExitStack):
    def __init__(self, folder, variables):
        super().__init__()
        self.services, self.processes, self._folder = read_services(variables), {}, folder
        self.ports = {name: free_port() for name, service in self.services.items() if "ports" in service}

    def up(self):
        """In the order of `depends_on`. It returns when every health check passes."""
        settings = self.services["postgres"]["environment"]
        self.postgres = self.enter_context(Postgres(password=settings["POSTGRES_PASSWORD"]))
        self.postgres.sql(f"CREATE DATABASE {settings['POSTGRES_DB']}")
        self.redis = self.enter_context(OutsideRedis(self.services["redis"]["command"][1:]))
        self.callback(self._kill_all)
        assert self.is_healthy("postgres")
        waiting, ready = [name for name in self.services if self._is_ours(name)], {"postgres", "redis"}
        while waiting:
            due = [name for name in waiting if ready.issuperset(self.services[name]["depends_on"])]
            assert due, f"{waiting} wait for each other"
            for name in due:
                self.start(name)
                waiting.remove(name)
            for name in due:
                self.wait_for(name)
                ready.add(name)

    def start(self, name, **more_environment):
        words = shlex.split(self.services[name]["command"])
        if name in self.ports:
            inside = self.services[name]["ports"][0].rpartition(":")[2]
            words = [{"0.0.0.0": "127.0.0.1", inside: str(self.ports[name])}.get(w, w) for w in words]
        place = self._place(name)
        place["env"] |= more_environment
        with (self._folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(words, stdout=log, stderr=log, **place)

    def wait_for(self, name):
        process = self.processes[name]
        if "healthcheck" not in self.services[name]:
            assert process.wait(TIMEOUT) == 0, self.log(name)
            return
        # A process for each look would take its time from the twenty that are starting.
        eventually(
            lambda: process.poll() is not None or read_status(self._folder / name) == HEALTHY, 3 * TIMEOUT
        )
        assert process.poll() is None, self.log(name)
        eventually(lambda: self.is_healthy(name))

    def is_healthy(self, name):
        kind, *words = self.services[name]["healthcheck"]["test"]
        assert kind == "CMD"
        return self.execute(name, *words).returncode == 0

    def execute(self, name, *words, input=None):
        """As `docker compose exec` does."""
        options = {"capture_output": True, "text": True, "timeout": TIMEOUT, "input": input}
        return subprocess.run(words, **options, **self._place(name))

    def family(self, name):
        parent = psutil.Process(self.processes[name].pid)
        return [parent, *parent.children(recursive=True)]

    def url(self, name):
        return f"http://127.0.0.1:{self.ports[name]}"

    def log(self, name):
        return (self._folder / f"{name}.log").read_text()

    def _is_ours(self, name):
        return self.services[name]["image"] == "open-ctc"

    def _place(self, name):
        service, home = self.services[name], self._folder / name
        home.mkdir(exist_ok=True)
        mounts = {
            inside: outside for outside, inside, *_ in (v.split(":") for v in service.get("volumes", []))
        }
        env = {
            variable: value.replace("@postgres:5432", f"@127.0.0.1:{self.postgres.port}").replace(
                "@redis:6379", f"@127.0.0.1:{self.redis.port}"
            )
            for variable, value in service["environment"].items()
        }
        env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), str(self.postgres.bin), os.defpath])
        env |= {"CTC_DATA": str(home)} if self._is_ours(name) else {"PGPORT": str(self.postgres.port)}
        return {
            "env": env,
            "cwd": DOCKER / mounts[service["working_dir"]] if "working_dir" in service else home,
        }

    def _kill_all(self):
        for process in self.processes.values():
            with suppress(ProcessLookupError):
                process.kill()
            process.wait()
