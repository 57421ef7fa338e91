"""The real command, and a user's actions in its page."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from tests.support import BROWSER

# CI names the command of an installed wheel.
COMMAND = (
    [os.environ["HIERWEIBULL_COMMAND"]]
    if "HIERWEIBULL_COMMAND" in os.environ
    else [sys.executable, "-m", "hierweibull"]
)

# Chromium calls its maker's servers at every start, unless no name can be looked up.
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]


class Program:
    def __init__(self, folder, *options, environment=None):
        self.folder = folder
        self.process = subprocess.Popen(
            [*COMMAND, "app", "--folder", str(folder), *(options or ["--no-browser"])],
            stdout=subprocess.PIPE,
            text=True,
            cwd=folder,
            env=environment,
        )
        self.address = self.process.stdout.readline().strip()
        self.origin, self.token, _ = self.address.rsplit("/", 2)
        self.port = int(self.origin.rpartition(":")[2])

    def workers(self):
        children = psutil.Process(self.process.pid).children(recursive=True)
        return [child for child in children if "spawn_main" in " ".join(child.cmdline())]

    def busiest_worker(self):
        before = {own: own.cpu_times().user for own in self.workers()}
        time.sleep(0.5)
        return max(before, key=lambda own: own.cpu_times().user - before[own])

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        for _ in range(200):
            if process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1:
                return True
            time.sleep(0.1)
        return False
    return True


def launch(playwright):
    assert BROWSER, "These tests need Chromium on the PATH."
    return playwright.chromium.launch(executable_path=BROWSER, args=OFFLINE)


def settle(page):
    page.wait_for_selector(
        "body[data-ready]:not([data-busy], :has(#answer [data-work], [id^=take-] [data-work]))"
    )


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    settle(page)


def follow(page, name):
    press(page, name, "link")


def add(page, purpose, *files):
    page.set_input_files(f"#add-{purpose}", list(files))
    settle(page)


def enter(page, values):
    for name, text in values.items():
        control = page.locator(f'[id="{name}"]')
        is_choice = control.evaluate("own => own.matches('select')")
        (control.select_option if is_choice else control.fill)(text)
    settle(page)


def enter_loads(page, loads):
    for row, load in enumerate(loads, 1):
        names = (f"load-{row}-{part}" for part in ("stress", "duration", "profile"))
        enter(page, dict(zip(names, map(str, load), strict=False)))


def fit(page):
    page.click("button[value=fit]")
    settle(page)
    page.wait_for_selector("#settings", timeout=180_000)


def with_example(page, program):
    page.goto(program.address)
    settle(page)
    press(page, "One series")
    press(page, "Confirm the reading")
