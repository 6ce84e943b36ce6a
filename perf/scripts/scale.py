#!/usr/bin/python3
"""Measures the forwarder's time and memory as its configuration grows. Needs root and a quiet machine.

usage: perf/scripts/scale.py [small] [idle] [table] [churn] [growth] [limits]
"""
import ipaddress
import json
import os
import random
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable, Iterator

from rig import ALICE, BOB, GATUN, ROUTER, SOCKET, ask, forwarder, measure, on, peak_megabytes, report, run, started

# Parts in a thousand by prefix length, roughly as in the Internet's table.
IPV4_LENGTHS = {12: 1, 14: 2, 16: 14, 17: 9, 18: 14, 19: 26, 20: 46, 21: 54, 22: 115, 23: 104, 24: 615}
IPV6_LENGTHS = {29: 25, 32: 120, 33: 25, 34: 20, 36: 40, 40: 100, 44: 100, 45: 15, 46: 30, 47: 40, 48: 485}


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def median_seconds(times: int, command: list[str]) -> float:
    samples = []
    for _ in range(times):
        start = time.perf_counter()
        run(command)
        samples.append(time.perf_counter() - start)
    return statistics.median(samples)


def small() -> None:
    with forwarder() as (pid, seconds):
        report("small configuration: time to ready", seconds, "s", 3)
        call = [GATUN, "ctl", "--socket", SOCKET, "show", "routes"]
        report("one ctl call, median of 9", median_seconds(9, call), "s", 0.5)
        report("small configuration: peak resident size", peak_megabytes(pid), "MB", 400)


def idle() -> None:
    for kind in ("af_packet", "af_xdp", "tap"):
        if kind == "tap":
            run(on(ROUTER, "ip link set dev a down name veth-a"))
            run(on(ROUTER, "ip link set dev b down name veth-b"))
        with forwarder(kind) as (pid, _):
            time.sleep(5)
            before = cpu_seconds(pid)
            time.sleep(10)
            report(f"idle on two {kind} ports, whole process", (cpu_seconds(pid) - before) * 10, "%", 5)


def prefixes(count: int, lengths: dict[int, int], ipv4: bool) -> Iterator[str]:
    """IPv4 lies all over the unicast space; IPv6 clusters inside allocations."""
    chance = random.Random(1)
    allocations = [0x2400_0000 + chance.randrange(0x0900_0000) for _ in range(40_000)]
    seen: set[tuple[int, int]] = set()
    while len(seen) < count:
        for length in chance.choices(list(lengths), list(lengths.values()), k=count - len(seen)):
            if ipv4:
                address = chance.randrange(1 << 24, 224 << 24) >> 32 - length << 32 - length
            else:
                address = (chance.choice(allocations) << 96 | chance.getrandbits(96)) >> 128 - length << 128 - length
            if (address, length) not in seen and address >> 24 not in (127, 198):
                seen.add((address, length))
                yield f"{ipaddress.ip_address(address)}/{length}"


def internet_table() -> str:
    ipv4 = enumerate(prefixes(1_000_000, IPV4_LENGTHS, True))
    ipv6 = enumerate(prefixes(250_000, IPV6_LENGTHS, False))
    routes = [f"ip route add {prefix} via 198.51.100.{2 + i % 16}\n" for i, prefix in ipv4]
    routes += [f"ip -6 route add {prefix} via 2001:db8:b::{2 + i % 16}\n" for i, prefix in ipv6]
    return "".join(routes)


def table() -> None:
    with forwarder(more=internet_table()) as (pid, seconds):
        report("1,000,000 IPv4 and 250,000 IPv6 routes: time to ready", seconds, "s", 15)
        change = statistics.median(ask(f"ip route add 198.18.{i}.0/24 via 198.51.100.2")["took_ns"] for i in range(200))
        report("  one more route, inside the process, median of 200", change / 1e6, "ms", 1)
        report("  peak resident size", peak_megabytes(pid), "MB", 1500)


def churn() -> None:
    seconds, rate, batch = 10, 10_000, 100
    pair = (
        "ip -6 route {0} blackhole 2001:db8:b::1:{1:x}\nip -6 route {0} fc00::{1:x} encap seg6local action End dev a\n"
    )
    batches = ["".join(pair.format(verb, i) for i in range(batch // 2)) for verb in ("add", "del")]
    traffic = f"iperf3 --client 2001:db8:b::2 --udp --length 100 --bitrate 16M --window 4M --time {seconds} --json"
    with forwarder(), started(on(BOB, "iperf3 --server --one-off --forceflush"), "listening"):
        with started(on(ALICE, traffic)) as client:
            start = time.monotonic()
            for number in range(seconds * rate // batch):
                time.sleep(max(start + number * batch / rate - time.monotonic(), 0))
                ask(batches[number % 2])
            reached = round(seconds * rate / (time.monotonic() - start), -2)
            result = json.loads(client.communicate(timeout=60)[0])["end"]["sum"]
        stats = ask("show stats")
    report(f"route and SID changes, in batches of {batch}", reached, "/s", rate, at_least=True)
    report(f"  lost of {result['packets']:,} packets meanwhile", result["lost_packets"], "", 0)
    report("  of them at the forwarder's full receive ring", stats["ports"]["a"]["missed"], "", 0)
    report("  of them dropped on the way out", stats["drops"]["tx-full"] + stats["drops"]["no-neighbour"], "", 0)
    report("  allocated by the worker", stats["workers"][0]["allocated_bytes"], "B", 0)


def sid(number: int, block: str = "fc00") -> str:
    return f"{block}::{number >> 16:x}:{number & 0xffff:x}"


# The usual number of each thing, and the command that adds one.
THINGS: dict[str, tuple[int, Callable[[int], str]]] = {
    "routes": (100_000, lambda i: f"route add {ipaddress.ip_address((1 << 24) + (i << 8))}/24 via 198.51.100.2"),
    "SIDs": (10_000, lambda i: f"route add {sid(i)} encap seg6local action End dev a"),
    "policies": (10_000, lambda i: f"route add {sid(i)} encap seg6 mode encap segs {sid(i, 'fc01')},::2 dev b"),
    "nexthop objects": (10_000, lambda i: f"nexthop add id {i + 1} via 198.51.100.2 dev b"),
    "static neighbours": (10_000, lambda i: f"neigh add {sid(i)} lladdr 02:00:00:00:00:09 dev b"),
    "monitors": (10_000, lambda i: f"monitor add m{i} segs {sid(i)} egress"),
    "map entries": (100_000, lambda i: f"map add s.seen {i}"),
    "STAMP sessions": (400, lambda i: f"stamp add s{i} to 2001:db8:b::2 interval 10m"),
    "rules": (990, lambda i: f"rule add pref {i + 1} from {sid(i)} lookup 9"),
    "rules of one priority": (990, lambda i: f"rule add pref 5 from {sid(i)} lookup 9"),
    "VLANs": (400, lambda i: f"link add link b name v{i} up type vlan id {i + 1}"),
    "addresses on one device": (100, lambda i: f"addr add {sid(i)} dev lo"),
}


def live_heap_bytes(pid: int) -> int:
    home = subprocess.check_output([str(Path(GATUN).parent.parent / "scripts/java-home"), "javac"], text=True)
    return int(subprocess.check_output([f"{home.strip()}/bin/jcmd", str(pid), "GC.class_histogram"]).split()[-1])


def least_seconds(batch: str) -> float:
    times = []
    for _ in range(3):
        ask("reload")
        times.append(ask(batch)["took_ns"] / 1e9)
    return float(min(times))


def bytes_kept(batch: str) -> int:
    """In a new process, where nothing of an earlier batch is still to be freed."""
    with forwarder() as (pid, _):
        empty = live_heap_bytes(pid)
        ask(batch)
        return live_heap_bytes(pid) - empty


def growth() -> None:
    for name, (usual, command) in THINGS.items():
        script = "chain load s <<END\nseen = set(int, size={})\nEND\n" if name == "map entries" else ""
        few, many = (script.format(count) + "\n".join(map(command, range(count))) for count in (usual, 10 * usual))
        with forwarder():
            # The large one first, so that the small one is not slow for lack of compiled code.
            long, short = least_seconds(many), least_seconds(few)
        large, little = bytes_kept(many), bytes_kept(few)
        print(f"{usual:,} and {10 * usual:,} {name}: {short * 1e3:.0f} and {long * 1e3:.0f} ms,", end=" ")
        print(f"{little / 1e6:.2f} and {large / 1e6:.2f} MB")
        report("  time", long / short, "x", 20)
        report("  memory", large / little, "x", 20)


def limits() -> None:
    """Those that are too large for the unit tests."""
    with open("routes.conf", "w") as routes:
        routes.writelines(f"route add blackhole {sid(i)}\n" for i in range(4_000_001))
    with open("large.conf", "w") as large:
        large.truncate(1 << 40)
    Path("line.conf").write_text("x" * (100 << 20))
    for file, cause, seconds in (
        ("routes.conf", ":4000001: there can be at most 4,000,000 prefixes", 30),
        ("large.conf", "larger than 256 MiB", 2),
        ("/dev/zero", "larger than 256 MiB", 2),
        ("line.conf", "at most 1048576 characters", 2),
    ):
        before = sum(os.times()[2:4])
        check = subprocess.run([GATUN, "check", file], capture_output=True, text=True)
        if check.returncode != 2 or cause not in check.stderr:
            sys.exit(f"{file} was not refused as it should be: {check.stderr}")
        report(f"processor time until {file} is refused", sum(os.times()[2:4]) - before, "s", seconds)


if __name__ == "__main__":
    measure(__doc__, small, idle, table, churn, growth, limits)
