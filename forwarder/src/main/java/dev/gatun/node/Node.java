package dev.gatun.node;

import static java.util.Objects.requireNonNull;

import dev.gatun.commit.Tables;
import dev.gatun.dpdk.Cables;
import dev.gatun.dpdk.Pool;
import dev.gatun.dpdk.PortErrors;
import dev.gatun.packet.Address;
import dev.gatun.packet.Verdict;
import dev.gatun.ping.Pings;
import dev.gatun.show.Snapshot;
import dev.gatun.state.PortSpec;
import dev.gatun.tables.Device;
import dev.gatun.worker.Clock;
import dev.gatun.worker.Counters;
import dev.gatun.worker.Mailbox;
import dev.gatun.worker.Message;
import dev.gatun.worker.Spreader;
import dev.gatun.worker.Watch;
import dev.gatun.worker.Worker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import java.util.function.ObjIntConsumer;
import java.util.function.ToLongFunction;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** A forwarder without its threads: tables, workers, and the control thread's side of their rings. */
public final class Node {
    private static final long MAX_LATENCY_NS = TimeUnit.SECONDS.toNanos(60);
    private static final int MESSAGES_PER_TURN = 1024;

    public final Tables tables;
    public final List<Worker> workers = new ArrayList<>();
    public final Clock clock;

    public final Patchboard patchboard;
    public final Pings pings;
    private final Histogram latency = new Histogram(MAX_LATENCY_NS, 3);
    private final Histogram intervalLatency = new Histogram(MAX_LATENCY_NS, 3);
    private final WorkerWire wire;
    private final Ambiguities ambiguities;
    private ObjIntConsumer<Message> watcher = (_, _) -> {};
    private @Nullable KernelSide kernel;
    private int clockSteps;
    private final Map<Device, Long> missedWhenCleared = new HashMap<>();
    /** What to add to the counts of a port's driver, after a clearing or a take-over. */
    private final Map<Device, PortErrors> errorOffsets = new HashMap<>();

    /** What the control thread has from the threads that deal with the kernel. */
    public interface KernelSide {
        /** Applies what has changed in the kernel. Returns whether anything had. */
        boolean catchUp(long steadyNs);

        Snapshot.Kernel counts();
    }

    /** What only the owner of the node's threads and ports can tell. */
    public interface Gauges {
        long buffersInUse();

        long cpuNs(int worker);

        long allocatedBytes(int worker);

        long missed(int port);

        default PortErrors errors(int port) {
            return PortErrors.NONE;
        }
    }

    /**
     * Deals the ports' queues out to the workers.
     *
     * @param attachments in the order of the ports' numbers; a null is for a port that gets its own later, through the {@link #patchboard}
     * @param cables carry frames from a worker that has no queue on a port to one that has
     */
    public Node(
            Tables tables, List<? extends @Nullable Attachment> attachments, Cables cables, Pool pool, Clock clock) {
        this.tables = tables;
        this.clock = clock;
        ambiguities = new Ambiguities(tables.events);
        pings = new Pings(tables);
        for (Spreader spreader : Spreader.between(tables.router.workers)) {
            workers.add(new Worker(workers.size(), tables.router, pool, clock, spreader));
        }
        patchboard = new Patchboard(workers, cables);
        Iterator<? extends @Nullable Attachment> each = attachments.iterator();
        for (PortSpec port : tables.state.portList()) {
            Attachment attachment = each.next();
            if (attachment != null) {
                patchboard.openForSending(port.number(), attachment);
                patchboard.openForReceiving(tables.device(port.name()));
            } else {
                patchboard.unplug(Set.of(port.number()), _ -> {});
            }
        }
        wire = new WorkerWire(workers.getFirst().fromControl);
        tables.measurements.connect(wire::originate);
        tables.chains.useClock(clock::nowNs);
        tables.p4.useClock(clock::nowNs);
        tables.p4.controllers.connect(wire::packetOut);
        clockSteps = clock.steps();
    }

    /** Lets the node ask for its neighbours, and send its queries and probes. Until then it sends nothing unasked. */
    public void seekNeighbours() {
        tables.neighbours.connect(wire);
        tables.bonds.connect(wire);
        tables.measurements.startSending();
        tables.liveness.startSending();
    }

    /** Once the workers' threads have stopped: forwards what is still on its way from one to another. */
    public void finishHandedOn() {
        while (workers.stream().mapToInt(Worker::pollOtherWorkers).sum() > 0) {}
    }

    public void attach(KernelSide side) {
        kernel = side;
    }

    /** Has copies of frames handed over, each with the number of its worker. Null ends that. */
    public void watch(@Nullable Watch watch, ObjIntConsumer<Message> receiver) {
        watcher = receiver;
        workers.forEach(worker -> worker.watch = watch);
    }

    /** Does the measurements that are due and takes what the workers have sent. Returns how much that was. The time must never step. */
    public int readMail(long steadyNs) {
        if (clockSteps != clock.steps()) {
            clockSteps = clock.steps();
            tables.measurements.clockStepped(clock.nowNs());
            tables.liveness.clockStepped();
        }
        tables.liveness.setTime(steadyNs);
        takeStalls();
        int total = tables.measurements.poll(clock.nowNs());
        if (!tables.isCommitting()) {
            total += tables.p4.poll(clock.nowNs());
        }
        if (catchUpWithKernel(steadyNs)) {
            total++;
        }
        for (int number = 0; number < workers.size(); number++) {
            Mailbox mailbox = workers.get(number).toControl;
            int count = 0;
            for (Message message = mailbox.peek();
                    message != null && count < MESSAGES_PER_TURN;
                    message = mailbox.peek(), count++) {
                switch (message.kind) {
                    case PUNT, PACKET_IN -> takePunt(message, steadyNs);
                    case LATENCY -> {
                        latency.recordValue(Math.clamp(message.value, 0, MAX_LATENCY_NS));
                        intervalLatency.recordValue(Math.clamp(message.value, 0, MAX_LATENCY_NS));
                    }
                    default -> watcher.accept(message, number);
                }
                mailbox.done();
            }
            total += count;
        }
        followBonds(steadyNs);
        // Only now, so that no answer that has come is taken for a missing one.
        return total + tables.liveness.poll();
    }

    /** Lets each bond choose its members by their links. A bond carries nothing before the first call. */
    public void followBonds(long steadyNs) {
        if (tables.bonds.poll(steadyNs)) {
            tables.liveness.recheck();
        }
    }

    /** A clock that is set by hand jumps, and no packet waits meanwhile. */
    private void takeStalls() {
        if (!clock.isManual()) {
            workers.forEach(worker -> worker.stalls.take(clock.nowNs(), this::stalled));
        }
    }

    private void stalled(long untilNs, long forNs) {
        tables.measurements.stalled(untilNs, forNs);
        tables.liveness.stalled(untilNs, forNs);
    }

    /** Returns whether anything had changed there. */
    public boolean catchUpWithKernel(long steadyNs) {
        return kernel != null && !tables.isCommitting() && kernel.catchUp(steadyNs);
    }

    private void takePunt(Message punt, long steadyNs) {
        Device device = requireNonNull(punt.device);
        switch (punt.punt) {
            case GATEWAY_UNKNOWN, HOST_UNKNOWN ->
                tables.neighbours.hold(
                        device,
                        new Address(punt.high, punt.low, punt.value == 4),
                        requireNonNull(punt.ingress),
                        punt.frame(),
                        steadyNs);
            case ARP_REQUEST, ARP_REPLY, NEIGHBOUR_SOLICITATION, NEIGHBOUR_ADVERTISEMENT ->
                tables.neighbours.hear(punt.punt, device, punt.high, punt.low, punt.value, steadyNs);
            case SLOW_PROTOCOL -> tables.bonds.receive(device, punt.frame(), steadyNs);
            case PACKET_IN -> tables.p4.controllers.packetIn(punt.value, punt.frame());
            case AMBIGUOUS_RETURN -> ambiguities.hear(device, punt.value == 1, steadyNs);
            case PROBE_ANSWER -> {
                byte[] packet = punt.frame();
                if (tables.measurements.sharesProbePort()) {
                    takeStalls();
                }
                if (!tables.measurements.takeAmongProbes(packet, punt.value == 1, punt.unixNs)) {
                    tables.liveness.receive(packet, device, punt.value == 1, punt.unixNs);
                }
            }
            case ICMP_REPLY -> pings.receive(punt.frame(), punt.value, punt.unixNs);
            case WAYPOINT_QUERY -> {
                takeStalls();
                tables.measurements.overhear(punt.frame(), punt.value == 1, device, punt.unixNs);
            }
            case LOSS_MESSAGE, STAMP_PROBE, STAMP_ANSWER -> {
                takeStalls();
                tables.measurements.receive(punt.punt, punt.frame(), device, punt.value == 1, punt.unixNs);
            }
        }
    }

    /** The latency samples since the last call. */
    public Histogram takeLatencyInterval() {
        Histogram interval = intervalLatency.copy();
        intervalLatency.reset();
        return interval;
    }

    /** Sets the counters of packets to 0, and forgets the latency samples. Takes two of the {@link Gauges}. */
    public void clearCounters(IntToLongFunction missed, IntFunction<PortErrors> errors) {
        tables.clearCounters();
        workers.forEach(worker -> worker.counters.clear());
        missedWhenCleared.clear();
        tables.state
                .portList()
                .forEach(port -> missedWhenCleared.put(tables.device(port.name()), missed.applyAsLong(port.number())));
        errorOffsets.clear();
        tables.state
                .portList()
                .forEach(port -> errorOffsets.put(
                        tables.device(port.name()), errors.apply(port.number()).negated()));
        latency.reset();
    }

    /** Adds what a port had counted in the process before this one. */
    public void credit(Snapshot.PortCounts earlier) {
        if (tables.state.bonds.specs.has(earlier.name())) {
            return;
        }
        Device device = tables.device(earlier.name());
        Counters counters = workers.getFirst().counters;
        counters.credit(device.port, Counters.RX, earlier.rx());
        counters.credit(device.port, Counters.RX_BYTES, earlier.rxBytes());
        counters.credit(device.port, Counters.TX, earlier.tx());
        counters.credit(device.port, Counters.TX_BYTES, earlier.txBytes());
        counters.credit(device.port, Counters.TX_FULL, earlier.txFull());
        missedWhenCleared.merge(device, -earlier.missed(), Long::sum);
        errorOffsets.merge(device, earlier.errors(), PortErrors::plus);
    }

    public Snapshot snapshot(Gauges gauges) {
        Map<Verdict, Long> drops = new EnumMap<>(Verdict.class);
        Arrays.stream(Verdict.values())
                .filter(Verdict::isDrop)
                .forEach(reason -> drops.put(reason, sum(counters -> counters.drops(reason))));
        drops.merge(Verdict.NO_NEIGHBOUR, tables.neighbours.dropped(), Long::sum);
        tables.measurements.refused().forEach((reason, count) -> drops.merge(reason, count, Long::sum));
        List<Snapshot.PortCounts> portCounts = tables.state.portList().stream()
                .map(port -> new Snapshot.PortCounts(
                        port.name(),
                        tables.device(port.name()).isRunning(),
                        sum(port, Counters.RX),
                        sum(port, Counters.RX_BYTES),
                        sum(port, Counters.TX),
                        sum(port, Counters.TX_BYTES),
                        gauges.missed(port.number()) - missedWhenCleared.getOrDefault(tables.device(port.name()), 0L),
                        sum(port, Counters.TX_FULL),
                        gauges.errors(port.number())
                                .plus(errorOffsets.getOrDefault(tables.device(port.name()), PortErrors.NONE))))
                .toList();
        List<Snapshot.WorkerCounts> workerCounts = new ArrayList<>();
        for (Worker worker : workers) {
            int number = workerCounts.size();
            workerCounts.add(new Snapshot.WorkerCounts(
                    worker.counters.packets() + worker.counters.inheritedPackets(),
                    worker.counters.packets(),
                    gauges.cpuNs(number),
                    gauges.allocatedBytes(number),
                    worker.toControl.fill(),
                    worker.toControl.overflows()));
        }
        return new Snapshot(
                clock.nowNs(),
                portCounts,
                drops,
                gauges.buffersInUse(),
                workerCounts,
                latency.copy(),
                kernel == null ? null : kernel.counts());
    }

    /** A bond's counts are those of its members. */
    private long sum(PortSpec port, int counter) {
        return port.kind() == PortSpec.Kind.BOND
                ? tables.state.bonds.membersOf(port.name()).stream()
                        .mapToLong(member -> count(
                                requireNonNull(tables.state.ports.get(member)).number(), counter))
                        .sum()
                : count(port.number(), counter);
    }

    /** One of a port's {@link Counters}, over all workers. */
    public long count(int port, int counter) {
        return sum(counters -> counters.of(port, counter));
    }

    private long sum(ToLongFunction<Counters> counter) {
        return workers.stream()
                .mapToLong(worker -> counter.applyAsLong(worker.counters))
                .sum();
    }
}
