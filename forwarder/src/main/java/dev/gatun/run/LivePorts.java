package dev.gatun.run;

import static java.util.Objects.requireNonNull;

import dev.gatun.dpdk.PortErrors;
import dev.gatun.node.Attachment;
import dev.gatun.node.Node;
import dev.gatun.node.Patchboard;
import dev.gatun.node.Platform;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import dev.gatun.text.Text;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The ports of a running node, kept equal to its state. Control thread only. */
final class LivePorts implements AutoCloseable {
    /** These keep no buffers in their rings, so the shared pool does for them. */
    private static final Set<PortSpec.Kind> POOLLESS = EnumSet.of(
            PortSpec.Kind.BOND,
            PortSpec.Kind.VETH,
            PortSpec.Kind.AF_PACKET,
            PortSpec.Kind.MEMIF,
            PortSpec.Kind.MEMIF_CLIENT);

    private final Platform platform;
    private final int sharedMtu;
    private final int workers;
    private final Runnable awaitWorkers;
    private final Map<Integer, LivePort> open = new TreeMap<>();

    private final Map<Integer, Integer> pools = new HashMap<>();
    private final Map<Integer, Long> missedBefore = new HashMap<>();
    private final Map<Integer, PortErrors> errorsBefore = new HashMap<>();
    private final Map<Integer, Unopened> unopened = new TreeMap<>();

    private Map<String, Integer> inheritedMaxMtus = Map.of();

    private final List<PortSpec> unheard = new ArrayList<>();

    /** With no address, it takes its driver's. */
    private record Unopened(
            PortPlan plan, int pool, @Nullable Long mac) {}

    /** The shared pool's buffers are for that MTU. */
    LivePorts(Platform platform, int sharedMtu, int workers, Runnable awaitWorkers) {
        this.awaitWorkers = awaitWorkers;
        this.platform = platform;
        this.sharedMtu = sharedMtu;
        this.workers = workers;
    }

    /** After the shared pool, the platform has one for each of DPDK's ports. A successor opens only what can be shared. */
    void openAtStart(List<PortPlan> plans, State state, @Nullable Inheritance inheritance) {
        inheritedMaxMtus = inheritance == null ? Map.of() : inheritance.maxMtus();
        int pool = 1;
        for (PortPlan plan : plans) {
            Long mac = inheritance == null
                    ? null
                    : inheritance.macs().get(plan.spec().name());
            Unopened port = new Unopened(plan, plan.spec().hasDriver() ? pool++ : 0, mac);
            if (inheritance == null) {
                add(port, state);
            } else if (plan.isShareable()) {
                add(port, state).setAttached(false);
            } else {
                unopened.put(plan.spec().number(), port);
            }
        }
    }

    /** While no worker runs: closes those that only one process can have, until {@link #openClosed}. */
    void closeUnshareable(Patchboard patchboard) {
        for (LivePort port :
                all().stream().filter(each -> !each.plan().isShareable()).toList()) {
            closeForNow(port, patchboard, _ -> {});
        }
    }

    /** Until {@link #openClosed}. It keeps its address and its counters. */
    void closeForNow(LivePort port, Patchboard patchboard, IntConsumer awaitPasses) {
        int number = port.plan().spec().number();
        if (unopened.putIfAbsent(
                        number,
                        new Unopened(
                                port.plan(),
                                requireNonNull(pools.get(number)),
                                port.attachment().mac()))
                == null) {
            patchboard.unplug(Set.of(number), awaitPasses);
            port.close();
        }
    }

    /** With those of the ports that it has been before. */
    long missed(int number) {
        LivePort port = open.get(number);
        return missedBefore.getOrDefault(number, 0L) + (port == null ? 0 : port.missed());
    }

    /** With those of the ports that it has been before. */
    PortErrors errors(int number) {
        LivePort port = open.get(number);
        return errorsBefore.getOrDefault(number, PortErrors.NONE).plus(port == null ? PortErrors.NONE : port.errors());
    }

    /** If one fails, a later call goes on with it. */
    void openClosed(Node node) {
        for (Unopened port : List.copyOf(unopened.values())) {
            PortSpec spec = port.plan.spec();
            port.plan.check(node.tables.state.link(spec.name()).mtu());
            long missed = missed(spec.number());
            PortErrors errors = errors(spec.number());
            node.patchboard.openForSending(
                    spec.number(), add(port, node.tables.state).attachment());
            missedBefore.put(spec.number(), missed);
            errorsBefore.put(spec.number(), errors);
            unopened.remove(spec.number());
            unheard.add(spec);
        }
        // Only now, or what waits at one port would be dropped for lack of the next.
        unheard.forEach(spec -> node.patchboard.openForReceiving(node.tables.device(spec.name())));
        unheard.clear();
    }

    private LivePort add(Unopened port, State state) {
        PortSpec spec = port.plan.spec();
        pools.put(spec.number(), port.pool);
        open.put(
                spec.number(),
                spec.kind() == PortSpec.Kind.BOND
                        ? new BondPort(port.plan)
                        : spec.isSocket()
                                ? new VethPort(port.plan)
                                : new OpenPort(
                                        port.plan,
                                        platform.dpdk,
                                        platform.pool(port.pool),
                                        port.pool != 0,
                                        state.link(spec.name()).mac(),
                                        port.mac,
                                        awaitWorkers));
        return get(spec.number());
    }

    /** How many are NICs, open or not. */
    long nics() {
        return Stream.concat(
                        all().stream().map(LivePort::plan),
                        unopened.values().stream().map(Unopened::plan))
                .map(PortPlan::spec)
                .distinct()
                .filter(spec -> spec.kind() == PortSpec.Kind.PCI)
                .count();
    }

    /** In the order of the ports' numbers, with a null for each that is not open yet. */
    List<@Nullable Attachment> attachments(State state) {
        List<@Nullable Attachment> all = new ArrayList<>();
        state.portList()
                .forEach(port -> all.add(
                        open.containsKey(port.number()) ? get(port.number()).attachment() : null));
        return all;
    }

    /** The address that a port has unless one is set. */
    long naturalMac(int number) {
        Unopened later = unopened.get(number);
        return later == null ? get(number).attachment().mac() : requireNonNull(later.mac);
    }

    /** The largest MTU that a port can be given. A bond carries no more than its members. */
    int maxMtu(PortSpec spec, State state) {
        Unopened later = unopened.get(spec.number());
        // A NIC that the old process still has cannot be asked.
        int own = later == null
                ? get(spec.number()).maxMtu()
                : Math.clamp(
                        inheritedMaxMtus.getOrDefault(spec.name(), later.plan.mtu()),
                        later.plan.linkMtu(),
                        later.plan.mtu());
        return state.bonds.membersOf(spec.name()).stream()
                .mapToInt(member -> maxMtu(requireNonNull(state.ports.get(member)), state))
                .reduce(own, Math::min);
    }

    LivePort get(int number) {
        return requireNonNull(open.get(number));
    }

    /** In the order of their numbers. */
    List<LivePort> all() {
        return List.copyOf(open.values());
    }

    /** Refuses a change that only a restart can make. */
    void veto(State state) {
        for (String name : state.ports.changed()) {
            PortSpec after = state.ports.get(name);
            if (state.isKernelAttached()
                    && !Stream.of(state.ports.committed(name), after)
                            .allMatch(spec -> spec == null || spec.isSocket())) {
                throw new Refusal(
                        "with kernel attach, only veth ports come and go while the forwarder runs; change the file and restart");
            }
            if (after != null && !POOLLESS.contains(after.kind())) {
                throw new Refusal("a " + Text.keyword(after.kind())
                        + " port needs buffers of its own, which are fixed while the forwarder runs;"
                        + " change the file and restart, or use veth, af_packet or memif");
            }
        }
        for (LivePort port : open.values()) {
            PortPlan plan = port.plan();
            if (plan.shared() && state.ports.has(plan.spec().name())) {
                Sharing.requireShareable(plan.spec(), state, requireNonNull(plan.host()));
            }
        }
        Stream.concat(state.links.changed().stream(), state.ports.changed().stream())
                .flatMap(name -> Stream.ofNullable(state.ports.get(name)))
                .forEach(spec -> {
                    boolean isNew = !open.containsKey(spec.number());
                    int most = isNew ? sharedMtu : get(spec.number()).maxMtu();
                    if (state.link(spec.name()).mtu() > most) {
                        throw new Refusal((isNew ? "the ports were" : spec.name() + " was")
                                + " opened for an MTU of up to " + most + "; set a higher one in the file and restart");
                    }
                });
    }

    /** Refuses to remove, on trial, a port that could not be added again. */
    static void vetoTrial(State state) {
        state.ports.forEachChange(port -> {
            if (port.before() != null && !POOLLESS.contains(port.before().kind())) {
                throw new Refusal("only a restart could bring port " + port.key() + " back, so it cannot go on trial");
            }
        });
    }

    /** Opens those that the state has gained. If one fails, the caller closes the others by {@link #keepOnly}. */
    void openNew(State state, Patchboard patchboard) {
        for (PortSpec spec : added(state)) {
            PortPlan plan = PortPlan.of(spec, state, workers);
            plan.check(state.link(spec.name()).mtu());
            add(new Unopened(plan, 0, null), state);
            patchboard.openForSending(spec.number(), get(spec.number()).attachment());
        }
    }

    static List<PortSpec> added(State state) {
        return state.ports.changed().stream()
                .flatMap(name -> Stream.ofNullable(state.ports.get(name)))
                .toList();
    }

    /** Closes all others, once the workers have let go of them. */
    void keepOnly(Predicate<PortSpec> wanted, Patchboard patchboard, IntConsumer awaitPasses) {
        Set<Integer> leaving = new TreeSet<>(open.keySet());
        leaving.removeIf(number -> wanted.test(get(number).plan().spec()));
        if (!leaving.isEmpty()) {
            patchboard.close(leaving, awaitPasses);
            unopened.keySet().removeAll(leaving);
            missedBefore.keySet().removeAll(leaving);
            errorsBefore.keySet().removeAll(leaving);
            leaving.forEach(number -> requireNonNull(open.remove(number)).close());
        }
    }

    @Override
    public void close() {
        // The kernel takes some milliseconds to close each packet socket, but can wait for all of them at once.
        List<Thread> closing = all().stream()
                .filter(port -> port.plan().spec().isSocket())
                .map(port -> Thread.ofPlatform().start(port::close))
                .toList();
        all().stream().filter(port -> !port.plan().spec().isSocket()).forEach(LivePort::close);
        try {
            for (Thread thread : closing) {
                thread.join();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
