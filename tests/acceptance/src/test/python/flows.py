#!/usr/bin/python3
"""The UDP flows of the take-over soak. Each address and port has FLOWS of them, and a round is one packet of each.

usage: flows.py send ROUNDS ADDRESS,PORT...   sends until ROUNDS or SIGTERM, and prints how many rounds it has sent
       flows.py receive FILE ADDRESS,PORT...  keeps each port's arrivals in FILE as JSON, until its input ends,
                                              and fails on a packet that is repeated, overtaken or not its own
"""
import json
import os
import select
import signal
import socket
import sys
import time

FLOWS = 16
FIRST_SOURCE_PORT = 20000
ROUND_S = 0.02
REPORT_S = 0.05
Target = tuple[str, int]


def flow_socket(address: str) -> socket.socket:
    link = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM)
    link.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
    return link


def send(rounds: int, targets: list[Target]) -> None:
    stop: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: stop.append(number))
    flows = []
    for source_port, target in enumerate(targets * FLOWS, FIRST_SOURCE_PORT):
        link = flow_socket(target[0])
        link.bind(("", source_port))
        flows.append((link, source_port, target))
    print("flowing", flush=True)
    sent = 0
    while sent < rounds and not stop:
        for link, source_port, (address, port) in flows:
            # The time numbers a flow's packets, from one sender to the next.
            link.sendto(f"{address} {port} {source_port} {time.monotonic_ns()}".encode(), (address, port))
            time.sleep(ROUND_S / len(flows))
        sent += 1
    print(f"{sent} rounds")


def receive(report: str, targets: list[Target]) -> None:
    links = {}
    # The kernel shares the flows out between these, so that no queue overflows while this process waits for a core.
    for target in targets * FLOWS * 4:
        link = flow_socket(target[0])
        link.bind(target)
        links[link.fileno()] = link, target
    arrivals = {port: 0 for _, port in targets}
    latest: dict[int, int] = {}
    while True:
        with open(report + ".new", "w") as file:
            json.dump(arrivals, file)
        os.replace(report + ".new", report)
        time.sleep(REPORT_S)
        while ready := select.select([sys.stdin.fileno(), *links], [], [], 0)[0]:
            if sys.stdin.fileno() in ready:
                return
            for link, (address, port) in map(links.__getitem__, ready):
                payload, (_, source_port, *_) = link.recvfrom(2048)
                flow, _, number = payload.decode().rpartition(" ")
                if flow != f"{address} {port} {source_port}":
                    sys.exit(f"{payload!r} came from port {source_port} to {address} port {port}")
                if int(number) <= latest.get(source_port, 0):
                    sys.exit(f"{payload!r} came after number {latest[source_port]}")
                latest[source_port] = int(number)
                arrivals[port] += 1


if __name__ == "__main__":
    given = [(address, int(port)) for address, port in (word.split(",") for word in sys.argv[3:])]
    if sys.argv[1] == "send":
        send(int(sys.argv[2]), given)
    else:
        receive(sys.argv[2], given)
