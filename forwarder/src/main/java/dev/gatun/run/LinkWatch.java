package dev.gatun.run;

import static java.util.Objects.requireNonNull;

import dev.gatun.change.Changes;
import dev.gatun.change.Request;
import dev.gatun.commit.PortAddresses;
import dev.gatun.commit.Tables;
import dev.gatun.event.Event;
import dev.gatun.libc.KernelInterface;
import dev.gatun.libc.NativeException;
import dev.gatun.node.Node;
import dev.gatun.state.PortSpec;
import dev.gatun.tables.Device;
import dev.gatun.text.Refusal;
import dev.gatun.worker.Counters;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows the ports' links. It needs nothing that a commit under way may have half changed. Control thread only. */
final class LinkWatch {
    private final Node node;
    private final Consumer<LivePort> reopener;
    private final Tables tables;
    private final Changes changes;
    private final Set<PortSpec> leaving = ConcurrentHashMap.newKeySet();
    private List<Watched> watched = List.of();

    /** By port: why it has not been opened on its new interface. */
    private final Map<String, String> toldObstacles = new HashMap<>();

    private final Map<Device, SendWatch> senders = new HashMap<>();
    private volatile List<String> stuck = List.of();
    private volatile List<String> outages = List.of();
    private Tables.@Nullable Versions toldAddresses;
    private long nextLookNs = System.nanoTime();
    private final LookPace pace = new LookPace();
    private final KernelCarriers kernelCarriers = new KernelCarriers();

    /** A passing port is that of a container which a runtime has added. */
    private record Watched(LivePort port, Device device, PortSpec spec, boolean passing) {}

    /** The last argument opens a port again, or throws. */
    LinkWatch(Node node, Changes changes, Consumer<LivePort> reopener) {
        this.reopener = reopener;
        this.node = node;
        tables = node.tables;
        this.changes = changes;
    }

    /** At the start, and after each commit that has changed the ports or the containers. */
    void watch(List<LivePort> ports) {
        watched = ports.stream()
                .filter(port -> !(port instanceof BondPort))
                .map(port -> {
                    String name = port.plan().spec().name();
                    return new Watched(
                            port,
                            tables.device(name),
                            requireNonNull(tables.state.ports.get(name)),
                            tables.state.containers.isPassing(name));
                })
                .toList();
        kernelCarriers.watch(watched.stream()
                .filter(each -> !each.passing && each.spec.kind().isKernelInterface())
                .map(each -> each.spec.target())
                .toList());
        toldAddresses = null;
        senders.keySet().retainAll(watched.stream().map(Watched::device).collect(Collectors.toSet()));
    }

    /** At each turn of a node that forwards. No traffic fails over from a container, so those wait for {@link #follow}. */
    void followCarriers() {
        long startNs = System.nanoTime();
        if (startNs - nextLookNs >= 0) {
            followCarriers(false, true);
            nextLookNs = startNs + pace.pauseAfter(System.nanoTime() - startNs);
        }
    }

    private void followCarriers(boolean ofContainers, boolean tells) {
        boolean hasChanged = false;
        for (Watched each : watched) {
            if (ofContainers || !each.passing) {
                Device device = each.device;
                boolean before = device.isRunning();
                tables.router.setCarrier(device, each.port.followLink() && !kernelCarriers.isLost(each.spec));
                if (tells) {
                    each.port.takeNews().forEach(news -> tables.events.add(Event.Kind.LINK, device.name + ": " + news));
                }
                hasChanged |= device.isRunning() != before;
                if (tells && !each.passing && device.isRunning() != before) {
                    tables.events.add(Event.Kind.LINK, device.name + ": link " + (before ? "down" : "up"));
                }
            }
        }
        if (hasChanged) {
            tables.liveness.recheck();
        }
    }

    /** Ten times a second. Until the node forwards, it only notes how they stand. */
    void follow(boolean forwarding) {
        followCarriers(true, forwarding);
        for (Watched each : watched) {
            Device device = each.device;
            if (each.passing) {
                if (forwarding && hasGone(each) && leaving.add(each.spec)) {
                    Thread.ofPlatform().daemon().name("container-gone").start(() -> forget(each.spec));
                }
                continue;
            }

            if (forwarding && each.port.isReplaced() && !tables.isCommitting()) {
                reopen(each);
            }
            followSending(device);
        }
        tellAddresses();
        outages = watched.stream()
                .flatMap(each -> each.port.outage().map(cause -> each.device.name + " (" + cause + ")").stream())
                .toList();
        stuck = senders.entrySet().stream()
                .filter(sender -> sender.getValue().isStuck())
                .map(sender -> sender.getKey().name)
                .sorted()
                .toList();
    }

    /** After each commit, whether it came from a command or from the kernel. */
    @SuppressWarnings("ReferenceEquality")
    private void tellAddresses() {
        if (!tables.isCommitting() && tables.versions() != toldAddresses) {
            toldAddresses = tables.versions();
            tellMacs();
            watched.forEach(each -> each.port.tellAddresses(() -> PortAddresses.of(tables, each.device.name)));
        }
    }

    private void reopen(Watched each) {
        String name = each.device.name;
        String replaced = name + ": interface " + each.spec.target() + " has been replaced";
        String obstacle = "restart to use the new one";
        if (each.spec.kind() == PortSpec.Kind.AF_PACKET || each.spec.kind() == PortSpec.Kind.VETH) {
            try {
                reopener.accept(each.port);
                // Its far end is new too.
                tables.neighbours.flush(each.device);
                tables.router.publish();
                toldObstacles.remove(name);
                tables.events.add(Event.Kind.LINK, replaced + ", and the port has the new one");
                return;
            } catch (NativeException failure) {
                obstacle = requireNonNull(failure.getMessage());
            }
        }
        if (!obstacle.equals(toldObstacles.put(name, obstacle))) {
            tables.events.add(Event.Kind.LINK, replaced + "; " + obstacle);
        }
    }

    private void followSending(Device port) {
        SendWatch sender = senders.computeIfAbsent(port, _ -> new SendWatch());
        boolean before = sender.isStuck();
        sender.check(node.count(port.port, Counters.TX), node.count(port.port, Counters.TX_FULL));
        if (sender.isStuck() != before) {
            tables.events.add(
                    Event.Kind.LINK,
                    port.name
                            + (before
                                    ? ": no longer stuck"
                                    : ": stuck; it has a link, and has refused every frame for a second"));
        }
    }

    /** Any thread. Names the ports that are out of service, and those that send nothing though they are given frames. */
    Optional<String> impairment() {
        return Stream.of(Map.entry("out of service: ", outages), Map.entry("stuck, and sending nothing: ", stuck))
                .filter(ports -> !ports.getValue().isEmpty())
                .map(ports -> ports.getKey() + String.join(", ", ports.getValue()))
                .reduce((first, second) -> first + "; " + second);
    }

    void close() {
        kernelCarriers.watch(List.of());
    }

    /** The kernel may have given a twin another address. */
    void tellMacs() {
        watched.forEach(each -> each.port.tellMac(each.device.latest().mac));
    }

    /** A container's namespace may go before its runtime says so, or while nobody listens. */
    private static boolean hasGone(Watched container) {
        return !container.device.hasCarrier()
                && (container.port.isReplaced()
                        || KernelInterface.find(container.device.name).isEmpty());
    }

    /** On a thread of its own, because the control thread cannot wait for its turn. */
    @SuppressWarnings("ReferenceEquality")
    private void forget(PortSpec port) {
        try {
            changes.apply(new Request("gatun", "clean-up"), state -> {
                if (state.ports.get(port.name()) != port) {
                    throw new Refusal("its runtime has been quicker");
                }
                state.interfaces.remove(port.name());
            });
            tables.events.add(Event.Kind.CONTAINER, "container " + port.name() + " has gone with its interface");
        } catch (Refusal goneOrStillNeeded) {
            // If a chain script names it, it stays as a port with no link.
        } finally {
            leaving.remove(port);
        }
    }
}
