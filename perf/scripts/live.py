#!/usr/bin/python3
"""Measures adding containers, and replacing chains and P4 programs, under traffic. Needs root and a quiet machine.

usage: perf/scripts/live.py [containers] [swaps] [p4_swaps]
"""
import contextlib
import json
import signal
import statistics
import subprocess
import time
from pathlib import Path

from rig import ALICE, BOB, GATUN, ROUTER, SOCKET, ask, forwarder, measure, on, report, run, started

CONTAINERS = 100
SWAPS = 1000
SCRIPT = """chain replace guard <<END
blocked = set(address)
def main():
    if ip.src in blocked or ip.length == {}:
        drop()
END
"""
P4_PROGRAM = """p4 replace guard <<END
#include <ubpf_model.p4>
header Ethernet {{ bit<96> addresses; bit<16> kind; }}
struct Headers {{ Ethernet ethernet; }}
struct Meta {{}}
parser Parse(packet_in packet, out Headers h, inout Meta m, inout standard_metadata s) {{
    state start {{ packet.extract(h.ethernet); transition accept; }}
}}
control Guard(inout Headers h, inout Meta m, inout standard_metadata s) {{
    action block() {{ mark_to_drop(); }}
    table blocked {{ key = {{ h.ethernet.kind: exact; }} actions = {{ block; }} }}
    apply {{ if (s.packet_length == {}) {{ block(); }} else {{ blocked.apply(); }} }}
}}
control Deparse(packet_out packet, in Headers h) {{ apply {{ packet.emit(h); }} }}
ubpf(Parse(), Guard(), Deparse()) main;
END
"""


def attach(namespace: str) -> float:
    """Returns the seconds that the ADD took."""
    ipam = {"type": "host-local", "dataDir": str(Path.cwd()), "subnet": "10.1.0.0/24"}
    config = {
        "cniVersion": "1.0.0",
        "name": "red",
        "socket": str(Path(SOCKET).resolve()),
        "tenant": "red",
        "ipam": ipam,
    }
    call = f"env CNI_COMMAND=ADD CNI_CONTAINERID={namespace} CNI_NETNS=/run/netns/{namespace} CNI_IFNAME=eth0"
    start = time.monotonic()
    command = on(ROUTER, call + " CNI_PATH=/usr/lib/cni") + [GATUN + "-cni"]
    subprocess.run(command, input=json.dumps(config), text=True, check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - start


def tcp_rate(client: str) -> float:
    answer = subprocess.check_output(on(client, "iperf3 --client 10.1.0.2 --time 2 --json"))
    return float(json.loads(answer)["end"]["sum_received"]["bits_per_second"])


def containers() -> None:
    names = [f"{ROUTER}-{number}" for number in range(CONTAINERS)]
    with contextlib.ExitStack() as stack:
        for name in names:
            run(["ip", "netns", "add", name])
            stack.callback(run, ["ip", "netns", "delete", name])
        stack.enter_context(forwarder(more="tenant add red table 100"))
        seconds = [attach(name) for name in names]
        report(f"ADD, median of {CONTAINERS}", statistics.median(seconds), "s", 1)
        report("  the slowest", max(seconds), "s", 1)
        stack.enter_context(started(on(names[0], "iperf3 --server --forceflush --interval 0"), "listening"))
        idle = [
            line
            for line in Path(SOCKET + ".containers").read_text().splitlines()[1:]
            if not line.endswith(tuple(names[:2]))
        ]
        pairs = []
        for _ in range(9):
            ask("\n".join("container del " + line.split()[2] for line in idle))
            alone = tcp_rate(names[1])
            ask("\n".join(idle))
            pairs.append((tcp_rate(names[1]), alone))
        print(f"TCP between two containers: {statistics.median(alone for _, alone in pairs) / 1e9:.2f} Gbit/s")
        report(
            f"  beside {len(idle)} idle ones, median of 9 turns",
            statistics.median(crowded / alone for crowded, alone in pairs),
            "x",
            0.9,
            at_least=True,
        )


def chain_classes(pid: int) -> int:
    """Of those that a full collection leaves."""
    jcmd = [str(Path(f"/proc/{pid}/exe").resolve().with_name("jcmd")), str(pid)]
    run(jcmd + ["GC.run"])
    return subprocess.check_output(jcmd + ["VM.class_hierarchy"], text=True).count("codegen.Compiled")


def swaps(script: str = SCRIPT) -> None:
    traffic = "iperf3 --client 2001:db8:b::2 --udp --length 100 --bitrate 8M --window 4M --time 3600 --interval 0"
    with forwarder(more=script.format(0) + "chain attach guard dev a ingress") as (pid, _):
        before = chain_classes(pid)
        with started(on(BOB, "iperf3 --server --one-off --forceflush --interval 0"), "listening"):
            with started(on(ALICE, "stdbuf -oL " + traffic), "connected") as client:
                start = time.monotonic()
                for version in range(SWAPS):
                    ask(script.format(2000 + version))
                seconds = time.monotonic() - start
                client.send_signal(signal.SIGINT)
                client.wait()
        stats = ask("show stats")
        after = chain_classes(pid)
    print(f"{SWAPS:,} swaps took {seconds / SWAPS:.3f} s each, under {stats['chains'][0]['packets']:,} packets")
    lost = stats["ports"]["a"]["missed"] + sum(
        count for why, count in stats["drops"].items() if why not in ("multicast", "not-listening")
    )
    report("  packets missed or dropped", lost, "", 0)
    report(f"  classes of chains left, after {before} at the start", after, "", before)
    report("  allocated by the worker", stats["workers"][0]["allocated_bytes"], "B", 0)


def p4_swaps() -> None:
    swaps(P4_PROGRAM)


if __name__ == "__main__":
    measure(__doc__, containers, swaps, p4_swaps)
