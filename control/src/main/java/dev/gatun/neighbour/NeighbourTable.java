package dev.gatun.neighbour;

import static java.util.Objects.requireNonNullElse;

import dev.gatun.graph.Router;
import dev.gatun.packet.Address;
import dev.gatun.packet.Prefix;
import dev.gatun.route.NextHop;
import dev.gatun.state.NeighbourKey;
import dev.gatun.state.SharedTree;
import dev.gatun.tables.Device;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SequencedSet;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Holds the entries of the neighbour cache within its limits, and keeps the workers' tables equal to them. */
final class NeighbourTable {
    private static final int MAX_UNANSWERED_HOSTS = 512;
    private static final int MAX_HOSTS = 16384;

    private final Router router;
    private final Runnable changed;
    private final Consumer<Neighbour> evict;

    private final Map<Device, SharedTree<Address, Neighbour>> entries = new HashMap<>();
    /** All but the static ones. */
    private final SequencedSet<Neighbour> ageing = new LinkedHashSet<>();
    /** Hosts that no route names, oldest first. Only these can be evicted. */
    private final SequencedSet<Neighbour> hosts = new LinkedHashSet<>();

    private final SequencedSet<Neighbour> unansweredHosts = new LinkedHashSet<>();

    /** {@code evict} is given the oldest host when there are too many, and must leave it idle. */
    NeighbourTable(Router router, Runnable changed, Consumer<Neighbour> evict) {
        this.router = router;
        this.changed = changed;
        this.evict = evict;
    }

    int count() {
        return entries.values().stream().mapToInt(Map::size).sum();
    }

    Stream<Map.Entry<NeighbourKey, Neighbour>> all() {
        SortedMap<String, Map<Address, Neighbour>> now = new TreeMap<>();
        entries.forEach((device, onDevice) -> now.put(device.name, onDevice.copy()));
        return now.entrySet().stream()
                .flatMap(device -> device.getValue().entrySet().stream()
                        .map(entry -> Map.entry(new NeighbourKey(device.getKey(), entry.getKey()), entry.getValue())));
    }

    Stream<Neighbour> ageing() {
        return ageing.stream();
    }

    Map<Address, Neighbour> on(Device device) {
        return requireNonNullElse(entries.get(device), Map.of());
    }

    /** Makes one if there is none. */
    Neighbour entry(Device device, Address address) {
        SharedTree<Address, Neighbour> onDevice =
                entries.computeIfAbsent(device, _ -> new SharedTree<>(Comparator.naturalOrder()));
        Neighbour entry = onDevice.get(address);
        if (entry == null) {
            entry = new Neighbour(new NextHop(device, address, NextHop.UNRESOLVED));
            onDevice.set(address, entry);
        }
        return entry;
    }

    /** Gives an entry a new rewrite, so that workers of an earlier generation keep the one that they have. */
    void renew(Neighbour entry, long mac) {
        NextHop before = entry.hop;
        entry.hop = new NextHop(before.device(), before.address, mac);
        entry.hop.used = before.used;
        entry.hop.isGateway = before.isGateway;
        if (entry.action != 0) {
            router.replace(entry.action, entry.hop);
        }
    }

    /** Renews the rewrites of the devices that have changed. */
    void followDevices() {
        for (Map<Address, Neighbour> onDevice : entries.values()) {
            if (onDevice.values().stream()
                    .filter(entry -> entry.hop.mac != NextHop.UNRESOLVED)
                    .limit(1)
                    .anyMatch(entry -> entry.hop.isOutdated())) {
                onDevice.values().forEach(entry -> renew(entry, entry.hop.mac));
            }
        }
    }

    /** Puts an entry in the collections that its state calls for, and in no others. */
    void place(Neighbour entry) {
        NextHop hop = entry.hop;
        boolean idle = entry.status == Neighbour.Status.NONE || entry.status == Neighbour.Status.FAILED;
        boolean host = entry.routes == 0 && !idle && entry.status != Neighbour.Status.PERMANENT;
        boolean unanswered = entry.status == Neighbour.Status.INCOMPLETE;
        show(entry, entry.routes > 0 || hop.mac != NextHop.UNRESOLVED);
        if (entry.routes == 0 && idle) {
            entries.computeIfPresent(hop.device(), (_, onDevice) -> {
                onDevice.set(hop.address, null);
                return onDevice.isEmpty() ? null : onDevice;
            });
        }
        changed.run();
        keep(
                ageing,
                entry,
                entry.status != Neighbour.Status.PERMANENT && !(entry.routes == 0 && idle),
                Integer.MAX_VALUE);
        keep(unansweredHosts, entry, host && unanswered, MAX_UNANSWERED_HOSTS);
        keep(hosts, entry, host && !unanswered, MAX_HOSTS);
    }

    /** Puts an entry in its device's table, or takes it out. */
    private void show(Neighbour entry, boolean wanted) {
        if (wanted == (entry.action != 0)) {
            return;
        }
        if (!wanted) {
            router.remove(entry.action);
        }
        entry.action = wanted ? router.add(entry.hop) : 0;
        Device device = entry.hop.device();
        // The table of one that has gone may be another's by now.
        if (!device.isRemoved()) {
            router.put(device.index, Prefix.host(entry.hop.address), entry.action);
        }
    }

    private void keep(SequencedSet<Neighbour> set, Neighbour entry, boolean member, int limit) {
        if (!member) {
            set.remove(entry);
            return;
        }
        set.addLast(entry);
        if (set.size() > limit) {
            evict.accept(set.getFirst());
        }
    }
}
