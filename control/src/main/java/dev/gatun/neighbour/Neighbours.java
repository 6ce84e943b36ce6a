package dev.gatun.neighbour;

import dev.gatun.event.Event;
import dev.gatun.event.Events;
import dev.gatun.graph.Punt;
import dev.gatun.graph.Router;
import dev.gatun.host.NeighbourDiscovery;
import dev.gatun.packet.Address;
import dev.gatun.packet.Ethernet;
import dev.gatun.packet.Verdict;
import dev.gatun.route.NextHop;
import dev.gatun.state.NeighbourKey;
import dev.gatun.tables.Device;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The neighbour cache: static entries, gateways, and hosts found by ARP and neighbour discovery. Control thread only. */
public final class Neighbours {
    private static final int QUEUE_FRAMES = 16;

    private static final int PROBES = 3;
    private static final long RETRY_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long REACHABLE_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long STALE_NS = TimeUnit.SECONDS.toNanos(60);
    /** So that a start with many gateways does not overrun the worker's ring. */
    private static final int SOLICITATIONS_PER_TICK = 128;

    private final Router router;
    private final NeighbourTable table;
    private @Nullable Wire wire;
    private long dropped;
    private long verdicts;

    private final Events events;

    /** Tells of each change, which workers see once the router has published it. */
    public Neighbours(Router router, Runnable changed, Events events) {
        this.events = events;
        this.router = router;
        table = new NeighbourTable(router, changed, this::forget);
    }

    /** Without a wire, entries are learned but never sought. */
    public void connect(Wire connected) {
        wire = connected;
    }

    public int count() {
        return table.count();
    }

    /** Those that there are now, in order. Any thread may go through them, and only this one may look inside. */
    public Stream<Map.Entry<NeighbourKey, Neighbour>> all() {
        return table.all();
    }

    /** Goes up each time that a gateway dies or comes back. */
    public long verdicts() {
        return verdicts;
    }

    public boolean isDead(Device device, Address gateway) {
        Neighbour entry = table.on(device).get(gateway);
        return entry != null && entry.isDead;
    }

    private void setDead(Neighbour entry, boolean isDead) {
        verdicts += entry.isDead == isDead ? 0 : 1;
        entry.isDead = isDead;
        if (entry.action != 0) {
            router.setDown(entry.action, isDead);
        }
    }

    public void clearDropped() {
        dropped = 0;
    }

    /** Held packets that were given up. A worker counts those that it is asked to report as unreachable. */
    public long dropped() {
        return dropped;
    }

    /** In a commit, once the devices have changed. */
    public void followDevices() {
        table.followDevices();
    }

    /** Before a device is removed. */
    public void removeAll(Device device) {
        List.copyOf(table.on(device).values()).forEach(this::forget);
    }

    private void drop(Device ingress) {
        dropped++;
        ingress.countDrops(Verdict.NO_NEIGHBOUR, 1);
    }

    /** The gateway for a route, which must {@link #release} it. */
    public Neighbour acquire(Device device, Address address) {
        Neighbour entry = table.entry(device, address);
        entry.routes++;
        entry.hop.isGateway = true;
        table.place(entry);
        return entry;
    }

    public void release(Neighbour entry) {
        entry.hop.isGateway = --entry.routes > 0;
        table.place(entry);
    }

    /** Null removes the static entry. */
    public void setStatic(Device device, Address address, @Nullable Long mac) {
        Neighbour entry = table.entry(device, address);
        if (mac == null) {
            forget(entry);
        } else {
            resolve(entry, mac, Neighbour.Status.PERMANENT, 0);
        }
    }

    /** Forgets what was learned on a device. */
    public void flush(Device device) {
        table.on(device).values().stream()
                .filter(entry -> entry.status != Neighbour.Status.PERMANENT)
                .toList()
                .forEach(this::forget);
    }

    private void forget(Neighbour entry) {
        entry.waiting.forEach(held -> drop(held.ingress()));
        entry.waiting.clear();
        table.renew(entry, NextHop.UNRESOLVED);
        entry.status = Neighbour.Status.NONE;
        setDead(entry, false);
        table.place(entry);
    }

    /** Takes a frame that a worker could not address. */
    public void hold(Device device, Address address, Device ingress, byte[] frame, long nowNs) {
        if (wire == null || device.isRemoved()) {
            drop(ingress);
            return;
        }
        Neighbour entry = table.entry(device, address);
        if (entry.waiting.size() < QUEUE_FRAMES) {
            entry.waiting.add(new Neighbour.Held(ingress, frame));
        } else {
            drop(ingress);
        }
        if (entry.hop.mac != NextHop.UNRESOLVED) {
            sendWaiting(entry);
        } else if (entry.status != Neighbour.Status.INCOMPLETE) {
            seek(entry, Neighbour.Status.INCOMPLETE, nowNs);
        }
    }

    /** Takes what a worker heard in an ARP or neighbour discovery message; see {@link Punt}. */
    public void hear(Punt kind, Device device, long high, long low, long value, long nowNs) {
        boolean ipv4 = kind == Punt.ARP_REQUEST || kind == Punt.ARP_REPLY;
        boolean asks = kind == Punt.ARP_REQUEST || kind == Punt.NEIGHBOUR_SOLICITATION;
        Address address = new Address(high, low, ipv4);
        // Only one who asks for us earns a new entry.
        Neighbour entry = asks && !device.isRemoved()
                ? table.entry(device, address)
                : table.on(device).get(address);
        if (entry == null || entry.status == Neighbour.Status.PERMANENT) {
            return;
        }
        long known = entry.hop.mac;
        long mac = (value & Ethernet.BROADCAST) == 0 ? known : value & Ethernet.BROADCAST;
        int flags = (int) (value >>> NeighbourDiscovery.FLAGS_SHIFT);
        boolean overrides = kind != Punt.NEIGHBOUR_ADVERTISEMENT || (flags & NeighbourDiscovery.OVERRIDE) != 0;
        if (mac == NextHop.UNRESOLVED || (known != NextHop.UNRESOLVED && mac != known && !overrides)) {
            table.place(entry);
        } else if (kind == Punt.ARP_REPLY || (flags & NeighbourDiscovery.SOLICITED) != 0) {
            resolve(entry, mac, Neighbour.Status.REACHABLE, nowNs + REACHABLE_NS);
        } else if (mac != known) {
            resolve(entry, mac, Neighbour.Status.STALE, nowNs + STALE_NS);
        }
    }

    /**
     * Takes an entry of the kernel's. It then ages as any other, because the kernel sees none of the traffic that would
     * keep its own entry fresh.
     */
    public void learnFromKernel(Device device, Address address, long mac, boolean confirmed, long nowNs) {
        Neighbour entry = table.entry(device, address);
        if (entry.status == Neighbour.Status.PERMANENT || (!confirmed && entry.hop.mac == mac)) {
            return;
        }
        if (confirmed) {
            resolve(entry, mac, Neighbour.Status.REACHABLE, nowNs + REACHABLE_NS);
        } else if (entry.status != Neighbour.Status.REACHABLE) {
            resolve(entry, mac, Neighbour.Status.STALE, nowNs + STALE_NS);
        } else {
            // One of the two is out of date, and only the neighbour can tell which.
            seek(entry, Neighbour.Status.PROBE, nowNs);
            return;
        }
        entry.fromKernel = true;
    }

    /** Takes an entry that the process before this one had learned. It is checked again once it is used. */
    public void inherit(Device device, Address address, long mac, long nowNs) {
        Neighbour entry = table.entry(device, address);
        if (entry.hop.mac == NextHop.UNRESOLVED) {
            entry.reportedMac = mac;
            resolve(entry, mac, Neighbour.Status.STALE, nowNs + STALE_NS);
        }
    }

    private void resolve(Neighbour entry, long mac, Neighbour.Status status, long deadlineNs) {
        entry.fromKernel = false;
        // The queue first, so that later packets are less likely to overtake it.
        sendWaiting(entry, mac);
        table.renew(entry, mac);
        entry.hop.used = false;
        entry.status = status;
        entry.deadlineNs = deadlineNs;
        table.place(entry);
        setDead(entry, false);
        report(entry);
    }

    /** Of gateways alone, or a scan of a subnet would push all other events out. */
    private void report(Neighbour entry) {
        long mac = entry.hop.mac;
        if (entry.routes > 0 && entry.status != Neighbour.Status.PERMANENT && entry.reportedMac != mac) {
            entry.reportedMac = mac;
            events.add(
                    Event.Kind.NEIGHBOUR,
                    "gateway " + entry.hop.address + " dev " + entry.hop.device().name
                            + (mac == NextHop.UNRESOLVED ? " does not answer" : " is at " + Ethernet.format(mac)));
        }
    }

    private void sendWaiting(Neighbour entry) {
        sendWaiting(entry, entry.hop.mac);
    }

    private void sendWaiting(Neighbour entry, long mac) {
        for (Neighbour.Held held = entry.waiting.poll(); held != null; held = entry.waiting.poll()) {
            ByteBuffer.wrap(held.frame()).putShort((short) (mac >>> 32)).putInt((int) mac);
            // The number of a port that has gone may be another's by now.
            Device device = entry.hop.device();
            if (wire == null || !device.latest().up || !wire.send(device.port, held.frame())) {
                drop(held.ingress());
            }
        }
    }

    private void seek(Neighbour entry, Neighbour.Status status, long nowNs) {
        entry.status = status;
        entry.probes = 0;
        table.place(entry);
        probe(entry, nowNs);
    }

    private void probe(Neighbour entry, long nowNs) {
        entry.probes++;
        entry.deadlineNs = nowNs + RETRY_NS;
        if (wire != null) {
            wire.solicit(entry.hop.device(), entry.hop.address);
        }
    }

    /** Retries, ages and gives up. Call it several times a second, with a clock that never steps. */
    public void tick(long nowNs) {
        List<Neighbour> due = table.ageing()
                .filter(entry -> isDue(entry, nowNs))
                .limit(SOLICITATIONS_PER_TICK)
                .toList();
        for (Neighbour entry : due) {
            // An earlier one may have pushed it out.
            if (table.on(entry.hop.device()).get(entry.hop.address) != entry) {
                continue;
            }
            switch (entry.status) {
                case NONE -> seek(entry, Neighbour.Status.INCOMPLETE, nowNs);
                case INCOMPLETE, PROBE -> retry(entry, nowNs);
                case FAILED -> probe(entry, nowNs);
                default -> age(entry, nowNs);
            }
        }
    }

    private static boolean isDue(Neighbour entry, long nowNs) {
        return switch (entry.status) {
            // A gateway is sought before its first packet.
            case NONE -> entry.hop.device().isRunning() && entry.hop.device().port != Device.NO_PORT;
            // A dead gateway has left its groups, so no packet will have it sought again.
            case FAILED -> nowNs >= entry.deadlineNs && entry.hop.device().isRunning();
            case PERMANENT -> false;
            case STALE -> isInUse(entry) || nowNs >= entry.deadlineNs;
            case INCOMPLETE, PROBE, REACHABLE -> nowNs >= entry.deadlineNs;
        };
    }

    private static boolean isInUse(Neighbour entry) {
        return entry.routes > 0 || entry.hop.used;
    }

    private void age(Neighbour entry, long nowNs) {
        if (isInUse(entry)) {
            seek(entry, Neighbour.Status.PROBE, nowNs);
        } else if (entry.status == Neighbour.Status.REACHABLE) {
            entry.status = Neighbour.Status.STALE;
            entry.deadlineNs = nowNs + STALE_NS;
        } else {
            forget(entry);
        }
    }

    private void retry(Neighbour entry, long nowNs) {
        if (entry.probes < PROBES) {
            probe(entry, nowNs);
            return;
        }
        for (Neighbour.Held held = entry.waiting.poll(); held != null; held = entry.waiting.poll()) {
            if (wire == null || !wire.reportUnreachable(held.ingress(), held.frame())) {
                drop(held.ingress());
            }
        }
        table.renew(entry, NextHop.UNRESOLVED);
        entry.status = Neighbour.Status.FAILED;
        setDead(entry, true);
        table.place(entry);
        report(entry);
    }
}
