"""Makes a random configuration, and keeps what the traffic and the explanations need to know about it."""

from dataclasses import dataclass, field
from ipaddress import IPv6Network, ip_address, ip_network
from random import Random

MAIN = 254
RULE_TABLES = [100, 200]
LOCATORS = ["fc00:2::", "fc00:3::"]
DEAD_LOCATOR = "fc00:4::"
PREFIXES = {
    6: ["2001:db8::/32", "2001:db8:8000::/33", "2001:db8:a::/48", "2001:db8:a:1::/64", "2001:db8:a:1::6/127"]
    + ["2001:db8:a:1::7/128", "2001:db8:a::/47", "2001:db8:c::/48", "2001:db8:c:0:8000::/65", "3fff::/20"],
    4: ["198.18.0.0/15", "198.18.128.0/17", "198.18.1.0/24", "198.18.1.64/26", "198.18.1.70/31"]
    + ["198.18.1.71/32", "198.51.100.0/24", "192.0.2.0/24", "192.0.2.128/25", "100.64.0.0/10"],
}
DEFAULT = {6: "::/0", 4: "0.0.0.0/0"}
REJECTS = ["blackhole", "unreachable", "prohibit"]
ACTIONS = ["End", "End.X", "End.T", "End.DX2", "End.DX4", "End.DX6", "End.DT6", "End.B6", "End.B6.Encaps"]


@dataclass
class Device:
    name: str
    number: int
    port: int
    mtu: int
    tag: bytes = b""
    table: int = MAIN
    hmac_policy: int = 0
    addresses: list[str] = field(default_factory=list)

    @property
    def mac(self) -> bytes:
        return bytes([2, 0, 0, 0, 0, self.port])

    def peer(self, family: int, host: int = 2) -> str:
        return f"fd00:{self.number}::{host}" if family == 6 else f"10.0.{self.number}.{host}"

    def peer_mac(self, host: int = 2) -> bytes:
        return bytes([2, 0, 0, 0, host, self.number])


@dataclass
class Policy:
    """The SID list of a headend route or a binding SID."""

    mode: str
    segments: list[str]
    key: int

    def __str__(self) -> str:
        return f"segs {','.join(self.segments)}" + (f" hmac {self.key}" if self.key else "")

    @property
    def entries(self) -> int:
        """Of the SRH."""
        count = len(self.segments) + (self.mode == "inline") - self.mode.endswith(".red")
        return max(count, 1) if self.key else count

    @property
    def overhead(self) -> int:
        srh = 8 + 16 * self.entries + (40 if self.key else 0) if self.entries else 0
        return srh + (0 if self.mode == "inline" else 54 if self.mode.startswith("l2") else 40)


@dataclass
class Sid:
    prefix: IPv6Network
    action: str
    flavours: str = ""
    block_bits: int = 32
    csid_bits: int = 16
    table: int = MAIN
    policy: Policy | None = None
    nh4_mac: bytes = b""
    on_loopback: bool = False


class Network:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.lines: list[str] = []
        self.devices: list[Device] = []
        self.vrfs: dict[int, str] = {}
        self.keys: dict[int, tuple[str, str]] = {}
        self.sids: list[Sid] = []
        self.tunnels: list[tuple[str, Policy]] = []
        self.nexthops: dict[int, dict[int, Policy | None]] = {4: {}, 6: {}}
        self.prefixes_with_source: list[str] = []
        self.closed_vrfs: set[int] = set()
        self.has_rules = {4: False, 6: False}
        self.add_devices()
        self.add_addresses()
        self.add_sr_settings()
        self.add_nexthops()
        self.add_underlay()
        self.add_sids()
        for family in (4, 6):
            for table in [MAIN, *self.vrfs, *RULE_TABLES]:
                self.add_routes(family, table)
            self.add_rules(family)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def device_in(self, table: int) -> Device:
        table = table if table in self.vrfs else MAIN
        return self.random.choice([device for device in self.devices if device.table == table])

    def sid_at(self, address: bytes) -> Sid | None:
        return next((sid for sid in self.sids if ip_address(address) in sid.prefix), None)

    def owns(self, address: bytes) -> bool:
        return any(str(ip_address(address)) in device.addresses for device in self.devices)

    def policies_for(self, address: bytes) -> list[Policy]:
        """Those of every route that covers the address, whichever table and metric it has."""
        return [policy for prefix, policy in self.tunnels if ip_address(address) in ip_network(prefix)]

    def add_devices(self) -> None:
        random = self.random
        for port in range(4):
            device = Device(f"eth{port}", port + 1, port, random.choice([1500, 1500, 1500, 1280, 1400, 2000, 9000]))
            self.devices.append(device)
            self.lines.append(f"ip link set {device.name} address {device.mac.hex(':')} mtu {device.mtu} up")
        for vlan in random.sample([1, 10, 100, 4094], random.randint(0, 3)):
            parent = random.choice(self.devices[:4])
            protocol, tag = random.choice([("802.1Q", 0x8100), ("802.1Q", 0x8100), ("802.1ad", 0x88A8)])
            name, mtu = f"vlan{vlan}", random.choice([parent.mtu, 1280])
            self.devices.append(Device(name, len(self.devices) + 1, parent.port, mtu, (tag << 16 | vlan).to_bytes(4)))
            self.lines.append(f"ip link add link {parent.name} name {name} type vlan protocol {protocol} id {vlan}")
            self.lines.append(f"ip link set {name} mtu {mtu} up")
        tenants = random.sample(self.devices[2:], random.choice([0, 1, 2]))
        for device, table, name in zip(tenants, (10, 20), ("red", "blue")):
            self.vrfs[table], device.table = name, table
            self.lines += [f"ip link add {name} type vrf table {table}", f"ip link set {name} up"]
            self.lines.append(f"ip link set {device.name} master {name}")

    def add_addresses(self) -> None:
        for device in self.devices:
            n = device.number
            extras = [f"fd00:{n}::9/64", f"2001:db9:{n}::1/64", f"fd01:{n}::1/48", "fe80::1/64"]
            extras += [f"10.0.{n}.9/24", f"172.16.{n}.1/24", f"192.168.0.{n}/32"]
            addresses = [f"fd00:{n}::1/64", f"10.0.{n}.1/24"] + [extra for extra in extras if self.chance(0.25)]
            self.random.shuffle(addresses)
            device.addresses = [address.split("/")[0] for address in addresses]
            self.lines += [f"ip addr add {address} dev {device.name}" for address in addresses]
            if self.chance(0.2):
                # A solicited-node group of its own: a quick deletion may leave one that the kernel has yet to join.
                for address in (f"fd02:{n}::77/64", f"172.17.{n}.1/24"):
                    self.lines += [f"ip addr {verb} {address} dev {device.name}" for verb in ("add", "del")]
            peers = [(device.peer(family, host), host) for family in (4, 6) for host in (2, 3)] + [
                ("fe80::2", 2),
                ("fe80::4", 4),
            ]
            for peer, host in peers:
                self.lines.append(f"ip neigh add {peer} lladdr {device.peer_mac(host).hex(':')} dev {device.name}")

    def add_sr_settings(self) -> None:
        random = self.random
        if self.chance(0.7):
            self.lines.append("ip sr tunsrc set fc00:1::1")
        if self.chance(0.2):
            self.lines.append("sysctl net.ipv6.seg6_flowlabel=-1")
        for algorithm in ("sha1", "sha256") if self.chance(0.6) else ():
            key = random.randint(1, 2**32 - 1)
            secret = "".join(random.choices("abcdefXYZ0123456789", k=random.choice([1, 8, 20, 63])))
            self.keys[key] = (algorithm, secret)
            self.lines.append(f"ip sr hmac set {key} {algorithm} secret {secret}")
        for device in self.devices:
            if self.keys and self.chance(0.4):
                device.hmac_policy = random.choice([-1, 1])
                self.lines.append(f"sysctl net.ipv6.conf.{device.name}.seg6_require_hmac={device.hmac_policy}")

    def gateway(self, family: int, table: int) -> str:
        device = self.device_in(table)
        if self.chance(0.3):
            address = self.random.choice(["fe80::4", device.peer(6)])
            return f"via {'inet6 ' if family == 4 else ''}{address} dev {device.name}"
        return f"via {device.peer(family, self.random.choice([2, 3]))} dev {device.name}"

    def remote_sid(self) -> str:
        return f"{self.random.choice(LOCATORS)}{self.random.randint(1, 0xFFFF):x}"

    def policy(self, mode: str) -> Policy:
        random = self.random
        segments = [self.remote_sid() for _ in range(random.choice([1, 1, 2, 2, 3, random.randint(1, 16)]))]
        if self.chance(0.05):
            segments[0] = DEAD_LOCATOR + "1"
        key = random.choice(list(self.keys)) if self.keys and self.chance(0.4) else 0
        return Policy(mode, segments, key)

    def tunnel(self, family: int) -> tuple[Policy, str]:
        modes = ["encap", "encap", "encap.red", "encap.red", "l2encap", "l2encap.red"] + ["inline"] * 2 * (family == 6)
        policy = self.policy(self.random.choice(modes))
        return policy, f"encap seg6 mode {policy.mode} {policy} dev {self.device_in(MAIN).name}"

    def add_nexthops(self) -> None:
        for number in range(1, self.random.randint(1, 5)):
            family, device = self.random.choice([4, 6]), self.device_in(MAIN)
            policy = None
            for verb, host in [("add", 2), ("replace", 3)][: 2 if self.chance(0.3) else 1]:
                plain = f"via {device.peer(family, host)} dev {device.name}"
                policy, path = self.tunnel(family) if self.chance(0.3) else (None, plain)
                self.lines.append(f"ip -{family} nexthop {verb} id {number} {path}")
            self.nexthops[family][number] = policy
            if self.chance(0.3):
                self.lines.append(f"ip nexthop add id {number + 10} group {number}")
                self.nexthops[family][number + 10] = policy

    def add_underlay(self) -> None:
        for prefix in [f"{locator}/32" for locator in LOCATORS] + ["fcbb::/16"]:
            self.lines.append(f"ip -6 route add {prefix} {self.gateway(6, MAIN)}")
        self.lines.append(f"ip -6 route add {self.random.choice(REJECTS)} {DEAD_LOCATOR}/32")

    def add_sids(self) -> None:
        random = self.random
        for number, action in enumerate(ACTIONS + ["End", "End"] + ["End.DT4", "End.DT46", "End.DT6"] * len(self.vrfs)):
            sid = Sid(IPv6Network(f"fc00:1::{number + 1:x}00/{random.choice([128, 128, 120])}"), action)
            if action == "End" and self.chance(0.5):
                sid.flavours = "psp"
            sid.on_loopback = action == "End" and self.chance(0.05)
            self.add_sid(sid)
        for number in range(1, 4):
            block, csid = (32, 16) if number < 3 else random.choice([(32, 32), (48, 16), (40, 8), (64, 16), (64, 32)])
            address = 0xFCBB_BB00 + number // 3 << 96 | number << 128 - block - csid
            flavours = "next-csid,psp" if number == 1 and self.chance(0.3) else "next-csid"
            action = "End" if number == 1 else random.choice(["End", "End.X"])
            self.add_sid(Sid(IPv6Network((address, block + csid)), action, flavours, block, csid))

    def add_sid(self, sid: Sid) -> None:
        random, device = self.random, self.device_in(MAIN)
        words = ""
        match sid.action:
            case "End.X" | "End.DX6":
                words = f"nh6 {'::' if sid.action == 'End.DX6' and self.chance(0.2) else device.peer(6, 3)}"
            case "End.DX4":
                address, sid.nh4_mac = random.choice([(device.peer(4, 3), device.peer_mac(3)), ("0.0.0.0", b"")])
                words = f"nh4 {address}"
            case "End.DX2":
                words = f"oif {random.choice(self.devices).name}"
            case "End.T" | "End.DT6" if sid.action == "End.T" or len(self.sids) < len(ACTIONS):
                sid.table = random.choice([MAIN, *RULE_TABLES])
                words = f"table {sid.table}"
            case "End.DT4" | "End.DT6" | "End.DT46":
                sid.table = random.choice(list(self.vrfs))
                words = f"vrftable {sid.table}"
            case "End.B6" | "End.B6.Encaps":
                sid.policy = self.policy("inline" if sid.action == "End.B6" else "encap")
                words = f"srh {sid.policy}"
        if sid.flavours:
            words += f" flavors {sid.flavours}"
        if "csid" in sid.flavours:
            words += f" lblen {sid.block_bits} nflen {sid.csid_bits}"
        words += f" dev {'lo' if sid.on_loopback else device.name}"
        self.sids.append(sid)
        self.lines.append(f"ip -6 route add {sid.prefix} encap seg6local action {sid.action} {words}")

    def route(self, family: int, prefix: str, table: int) -> str:
        random = self.random
        kind = random.choices(["gateway", "tunnel", "reject", "object"], [5, 4, 1.5, 1])[0]
        if kind == "reject":
            return f"{random.choice(REJECTS + ['throw'])} {prefix}"
        # In the main table, a tunnel for everything would be its own underlay.
        may_wrap = prefix != DEFAULT[6]
        if kind == "object" and may_wrap and table not in self.vrfs and self.nexthops[family]:
            number, policy = random.choice(list(self.nexthops[family].items()))
            self.tunnels += [(prefix, policy)] if policy else []
            return f"{prefix} nhid {number}"
        if kind == "tunnel" and may_wrap:
            policy, path = self.tunnel(family)
            self.tunnels.append((prefix, policy))
            return f"{prefix} {path}"
        mtu = f" mtu lock {random.choice([1280, 576 if family == 4 else 1280])}" if self.chance(0.1) else ""
        source = ""
        if table not in self.vrfs and self.chance(0.15):
            self.prefixes_with_source.append(prefix)
            source = f" src {self.device_in(MAIN).peer(family, 1)}"
        return f"{prefix} {self.gateway(family, table)}{mtu}{source}"

    def add_routes(self, family: int, table: int) -> None:
        random = self.random
        prefixes = random.sample(PREFIXES[family], random.randint(6, 9) if table == MAIN else random.randint(2, 5))
        if table == MAIN and self.chance(0.4) or table != MAIN and family == 4 and self.chance(0.3):
            prefixes.append(DEFAULT[family])
        start = f"ip -{family} route"
        if family == 6 and table in self.vrfs and self.chance(0.2):
            self.closed_vrfs.add(table)
            self.lines.append(f"{start} add unreachable default vrf {self.vrfs[table]} metric 4278198272")
        for prefix in prefixes:
            for metric in random.sample([5, 100, 1024, 2000], random.choice([1, 1, 2, 3])):
                place = f"table {table} metric {metric}"
                self.lines.append(f"{start} add {place} {self.route(family, prefix, table)}")
                if self.chance(0.1):
                    self.lines.append(f"{start} replace {place} {self.route(family, prefix, table)}")
                if self.chance(0.1):
                    self.lines.append(f"{start} del {place} {prefix}")

    def add_rules(self, family: int) -> None:
        random = self.random
        if self.vrfs and self.chance(0.3):
            self.lines += [f"ip -{family} rule add pref 32765 table local", f"ip -{family} rule del pref 0"]
        for priority in random.sample([10, 20, 500, 1500, 2000, 40000], random.choice([0, 0, 1, 2, 4])):
            device = random.choice(self.devices)
            link = ip_network(f"{device.peer(family)}/{64 if family == 6 else 24}", strict=False)
            selectors = [f"from {random.choice([link, *PREFIXES[family][:3]])}", f"iif {device.name}"]
            selectors.append(f"to {random.choice(PREFIXES[family])}")
            chosen = random.sample(selectors, random.choice([1, 1, 2]))
            rejects = self.chance(0.3) and any(word.startswith("to") for word in chosen)
            action = random.choice(REJECTS) if rejects else f"lookup {random.choice(RULE_TABLES)}"
            self.has_rules[family] = True
            self.lines.append(f"ip -{family} rule add {' '.join(chosen)} {action} pref {priority}")
