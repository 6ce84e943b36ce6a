#!/usr/bin/python3
"""Measures how queries, changes and a take-over disturb a large node's traffic and probes.

Needs root and a quiet machine.

usage: perf/scripts/busy.py [large] [takeover]
"""
import concurrent.futures
import contextlib
import re
import subprocess
import time
from pathlib import Path
from typing import Callable, Iterator

from rig import (
    ALICE,
    BOB,
    GATUN,
    ROUTER,
    SOCKET,
    ask,
    forwarder,
    measure,
    on,
    peak_megabytes,
    read,
    report,
    run,
    started,
)
from scale import internet_table, sid

SIDS = 100_000
METRICS = "127.0.0.1:19464"
JVM = "-Xmx2g -Xlog:safepoint:safepoints.log"
PROBE_MS = 10
PROBES = f"stamp add due to 2001:db8:b::2 interval {PROBE_MS}ms\n"
# Both end with their standard input.
# The sink gives the packets that came, and the longest gaps in probes and in them.
SOURCE = """
import select, socket, sys, time
link, sent, start = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM), 0, time.monotonic()
print("on", flush=True)
while not select.select([sys.stdin], [], [], 0.002)[0] and sent < 3_000_000:
    for _ in range(min(int((time.monotonic() - start) * 10_000) - sent, 100)):
        link.sendto(bytes(100), ("2001:db8:b::2", 9))
        sent += 1
print(sent, sent / (time.monotonic() - start))
"""
SINK = """
import select, socket, struct, sys
SO_RCVBUFFORCE, SO_TIMESTAMP = 33, 29
links = [socket.socket(socket.AF_INET6, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) for _ in range(2)]
for link, port in zip(links, (9, 862)):
    link.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 1 << 28)
    link.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMP, 1)
    link.bind(("::", port))
def times(link):
    try:
        while True:
            seconds, micros = struct.unpack("qq", link.recvmsg(1, 64)[1][0][2])
            yield seconds + micros / 1e6
    except BlockingIOError:
        pass
packets, probes, ended = [], [], False
print("on", flush=True)
while not ended:
    ended = bool(select.select([sys.stdin], [], [], 0.1)[0])
    packets += times(links[0])
    probes += times(links[1])
gaps = ([after - before for before, after in zip(each, each[1:])] for each in (probes, packets))
print(len(packets), *(max(each, default=0) for each in gaps))
"""


@contextlib.contextmanager
def helper(namespace: str, program: str) -> Iterator[list[float]]:
    """The list gets the numbers that the program prints at its end."""
    results: list[float] = []
    command = on(namespace, "/usr/bin/python3 -c") + [program]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        process.stdout.readline()
        yield results
        time.sleep(0.2)
        results += map(float, process.communicate(timeout=60)[0].split())


def under_traffic(name: str, work: Callable[[], object]) -> None:
    pauses = Path("safepoints.log")
    earlier = len(pauses.read_text())
    with helper(BOB, SINK) as sink, helper(ALICE, SOURCE) as source:
        start = time.monotonic()
        work()
        print(f"{name}: {time.monotonic() - start:.1f} s")
    totals = re.findall(r"Total: (\d+) ns", pauses.read_text()[earlier:])
    report(f"  lost of {source[0]:,.0f} packets, at {source[1]:,.0f} a second", source[0] - sink[0], "", 0)
    report("  longest pause of the JVM", max(map(int, totals), default=0) / 1e6, "ms", 5)
    report(f"  longest gap between probes that are due every {PROBE_MS} ms", sink[1] * 1e3, "ms", 50)


def scrapes() -> None:
    command = on(ROUTER, f"curl --silent --fail --output /dev/null http://{METRICS}/metrics")
    with concurrent.futures.ThreadPoolExecutor(10) as pool:
        list(pool.map(run, [command] * 10))


def changes() -> None:
    seconds, rate, batch = 10, 10_000, 100
    line = "ip -6 route {} blackhole 2001:db8:c::{:x}\n"
    batches = ["".join(line.format(verb, i) for i in range(batch)) for verb in ("add", "del")]
    start = time.monotonic()
    for number in range(seconds * rate // batch):
        time.sleep(max(start + number * batch / rate - time.monotonic(), 0))
        ask(batches[number % 2])
    report("  changes a second", round(seconds * rate / (time.monotonic() - start), -2), "", rate, at_least=True)


def vlan() -> None:
    ask("ip link add link b name unused type vlan id 7")
    report("  deleting an unused VLAN, inside the process", ask("ip link del unused")["took_ns"] / 1e6, "ms", 100)


def large() -> None:
    sids = "".join(f"route add {sid(i)} encap seg6local action End dev a\n" for i in range(SIDS))
    batch = "".join(f"route add blackhole {sid(i, 'fc07')}\n" for i in range(300_000))
    run(on(ROUTER, "ip link set lo up"))
    with forwarder(more=internet_table() + sids + PROBES, options=f"--metrics {METRICS}", jvm=JVM) as (pid, seconds):
        report(f"An Internet table and {SIDS:,} SIDs in 2 GB: time to ready", seconds, "s", 10)
        run(on(ALICE, "ping -c 1 -W 5 2001:db8:b::2"))
        under_traffic("nothing", lambda: time.sleep(3))
        for query in ("show routes", "show config", "show stats"):
            under_traffic(query, lambda: read(query, "text"))
        under_traffic("show routes, as JSON", lambda: read("show routes", "json"))
        under_traffic("ten scrapes at once", scrapes)
        under_traffic("a reload", lambda: ask("reload"))
        under_traffic("changes", changes)
        under_traffic("300,000 routes in one batch", lambda: ask(batch))
        under_traffic("their rollback", lambda: ask("rollback"))
        under_traffic("a VLAN", vlan)
        report("peak resident size", peak_megabytes(pid), "MB", 2000)


def takeover() -> None:
    command = on(ROUTER, "") + [GATUN, "run", "gatun.conf", "--socket", SOCKET, "--take-over"]
    with forwarder(more=PROBES), contextlib.ExitStack() as successors:
        run(on(ALICE, "ping -c 1 -W 5 2001:db8:b::2"))
        for _ in range(5):
            with helper(BOB, SINK) as sink, helper(ALICE, SOURCE) as source:
                successors.enter_context(started(command, "ready"))
            lost = f"{source[0] - sink[0]:.0f} of {source[0]:,.0f} lost"
            report(f"a take-over, with {lost}: longest gap in the traffic", sink[2] * 1e3, "ms", 50)


if __name__ == "__main__":
    measure(__doc__, large, takeover)
