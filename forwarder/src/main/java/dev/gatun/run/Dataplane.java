package dev.gatun.run;

import static java.util.Objects.requireNonNull;

import dev.gatun.cabled.ChainRehearsal;
import dev.gatun.change.Owner;
import dev.gatun.commit.Control;
import dev.gatun.commit.Tables;
import dev.gatun.dpdk.Cables;
import dev.gatun.dpdk.Dpdk;
import dev.gatun.dpdk.Pool;
import dev.gatun.dpdk.PortErrors;
import dev.gatun.event.Event;
import dev.gatun.libc.NativeException;
import dev.gatun.node.Node;
import dev.gatun.node.Platform;
import dev.gatun.packet.Verdict;
import dev.gatun.show.Console;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.tables.Device;
import dev.gatun.text.Refusal;
import dev.gatun.twin.KernelAttachment;
import dev.gatun.twin.Twins;
import dev.gatun.warmup.SlowPathWarmUp;
import dev.gatun.warmup.SpreadWarmUp;
import dev.gatun.warmup.WarmUp;
import dev.gatun.worker.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The open ports and the worker threads of a running node. */
final class Dataplane implements Node.Gauges, Owner, AutoCloseable {
    private static final Duration WARM_UP = Duration.ofSeconds(1);
    private static final Duration DRAIN = Duration.ofSeconds(1);
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    final Node node;
    final Console console;
    private final KeptContainers kept;
    private List<PortSpec> arriving = List.of();
    private boolean portsChanged;

    private final Platform platform;
    final Crew crew;
    final LivePorts ports;
    final LinkWatch links;

    private @Nullable KernelAttachment kernel;
    private boolean forwarding;
    private boolean portsAreShared;

    /** Checks the machine, warms the packet path up and opens the ports. Nothing is forwarded yet. With an inheritance, another process still does that. */
    Dataplane(State state, Crew crew, KeptContainers kept, Control control, @Nullable Inheritance inheritance) {
        this.kept = kept;
        this.crew = crew;
        portsAreShared = inheritance != null;
        Twins twins = inheritance == null ? Twins.NONE : inheritance.twins();
        List<PortPlan> plans = state.portList().stream()
                .map(spec -> PortPlan.of(spec, state, crew.cores.size()).besideKernel(state))
                .toList();
        plans.stream()
                .filter(plan -> inheritance == null || plan.isShareable())
                .forEach(plan -> plan.check(state.link(plan.spec().name()).mtu()));
        if (state.isKernelAttached()) {
            KernelAttachment.check(state, twins);
        }
        CompletableFuture<Void> strings = CompletableFuture.runAsync(StringConstants::internForWorkers);
        platform = new Platform(
                Demand.pools(plans, crew.cores.size()), inheritance == null ? null : inheritance.addressing());
        ports = new LivePorts(platform, Demand.largestMtu(plans), crew.cores.size(), crew::awaitBursts);

        boolean large = state.routes.all().size() >= Forwarder.MANY_ROUTES;
        if (!large) {
            warmUp(state.isKernelAttached());
        }
        try {
            ports.openAtStart(plans, state, inheritance);
            Supplier<Tables> build = () -> new Tables(state, crew.cores.size(), ports::naturalMac);
            Tables tables = large ? buildBesideWarmUp(build, state.isKernelAttached()) : build.get();
            node = new Node(
                    tables,
                    ports.attachments(state),
                    new Cables(platform.dpdk, platform.pool(0)),
                    platform.pool(0),
                    Clock.system());
            ChainRehearsal rehearsal = new ChainRehearsal(platform.pool(0));
            tables.chains.rehearseWith(rehearsal::compile, true);
            tables.p4.rehearseWith(rehearsal::compile);
            console = new Console(tables, control, () -> node.snapshot(this), this);
            node.seekNeighbours();
            tables.liveness.watchOwnLosses(this::lostFrames);
            links = new LinkWatch(node, console.changes, this::reopen);
            links.watch(ports.all());
            followLinks();
            // In a take-over, the workers forward for a while before the control thread's first turn.
            node.followBonds(System.nanoTime());
            if (state.isKernelAttached()) {
                kernel = new KernelAttachment(node, port -> ports.maxMtu(port, state), twins);
                node.attach(kernel);
            }
            strings.join();
            if (!large) {
                // Now, so that what start-up left behind is not collected under the first traffic. A large table's
                // takes seconds.
                System.gc();
            }
            crew.start(
                    node.workers,
                    plans.stream().anyMatch(plan -> plan.spec().kind() == PortSpec.Kind.PCI),
                    platform.dpdk);
        } catch (RuntimeException failure) {
            detach();
            closePorts();
            throw failure;
        }
    }

    private long lostFrames() {
        return ports.all().stream().mapToLong(LivePort::missed).sum()
                + node.workers.stream()
                        .mapToLong(worker -> worker.toControl.overflows()
                                + worker.counters.drops(Verdict.RATE_LIMITED)
                                + worker.counters.drops(Verdict.SPREAD_FULL))
                        .sum();
    }

    private void warmUp(boolean attached) {
        if (attached) {
            SlowPathWarmUp.run(platform);
        }
        if (crew.cores.size() > 1) {
            SpreadWarmUp.run(platform);
        }
        WarmUp.run(platform, WARM_UP);
    }

    private Tables buildBesideWarmUp(Supplier<Tables> build, boolean attached) {
        CompletableFuture<Void> warm = CompletableFuture.runAsync(() -> warmUp(attached));
        try {
            return build.get();
        } finally {
            warm.join();
        }
    }

    private void detach() {
        if (kernel != null) {
            kernel.close();
        }
    }

    Watchdog forward() {
        forwarding = true;
        Watchdog watchdog = crew.forward();
        setReadingKernel(true);
        return watchdog;
    }

    void setReadingKernel(boolean reading) {
        if (kernel != null) {
            kernel.setReading(reading);
        }
    }

    Twins twins() {
        return kernel == null ? Twins.NONE : kernel.twins();
    }

    /** The ports and the twins are this process's to close, and those settings its to put back. */
    void own(Twins inherited) {
        portsAreShared = false;
        if (kernel != null) {
            kernel.ownMuting(inherited.muted());
        }
    }

    /** Another process has them now. */
    void disown() {
        own(Twins.NONE);
        portsAreShared = true;
    }

    /** Opens the ports that only one process can have, once the other has closed them. */
    void openUnshareable() {
        ports.openClosed(node);
        links.watch(ports.all());
    }

    /** On the interface that now has its name. */
    private void reopen(LivePort port) {
        port.plan().check(node.tables.state.link(port.plan().spec().name()).mtu());
        ports.closeForNow(port, node.patchboard, this::awaitPasses);
        openUnshareable();
    }

    Dpdk.Addressing addressing() {
        return platform.dpdk.addressing();
    }

    Pool pool() {
        return platform.pool(0);
    }

    /** Closing a shared one would take its link or its promiscuous mode from the other process. The end of this one frees it. */
    private void closePorts() {
        if (portsAreShared) {
            ports.all().stream().filter(port -> !port.plan().isShareable()).forEach(LivePort::close);
        } else {
            ports.close();
        }
    }

    String summary() {
        int count = ports.all().size();
        return count + (count == 1 ? " port, " : " ports, ")
                + crew + ", "
                + platform.dpdk.version() + (platform.dpdk.usesHugepages() ? " with" : " without") + " hugepages";
    }

    void followLinks() {
        links.follow(forwarding);
        if (kernel != null) {
            kernel.tick().forEach(note -> node.tables.events.add(Event.Kind.KERNEL, note));
            links.tellMacs();
        }
    }

    @Override
    public void veto(State state) {
        if (state.workerCoresChanged()) {
            throw new Refusal("workers are fixed while the forwarder runs; change the file and restart");
        }
        if (state.kernelAttachedChanged()) {
            throw new Refusal("kernel attach is fixed while the forwarder runs; change the file and restart");
        }
        ports.veto(state);
    }

    @Override
    public void vetoTrial(State state) {
        LivePorts.vetoTrial(state);
    }

    @Override
    public void prepare(State state) {
        try {
            ports.openNew(state, node.patchboard);
            if (state.containers.changed()) {
                kept.save(state);
            }
        } catch (NativeException | Refusal failure) {
            ports.keepOnly(spec -> spec.equals(state.ports.committed(spec.name())), node.patchboard, this::awaitPasses);
            throw new Refusal(requireNonNull(failure.getMessage()));
        }
        arriving = LivePorts.added(state);
        portsChanged = !state.ports.changed().isEmpty() || state.containers.changed();
        state.links.changed().stream()
                .map(state.ports::get)
                .filter(Objects::nonNull)
                .forEach(spec ->
                        ports.get(spec.number()).tellMac(state.link(spec.name()).mac()));
    }

    @Override
    public void finish() {
        if (!portsChanged) {
            return;
        }
        for (PortSpec spec : arriving) {
            Device device = node.tables.device(spec.name());
            node.tables.router.setCarrier(device, ports.get(spec.number()).followLink());
            node.patchboard.openForReceiving(device);
        }
        node.tables.liveness.recheck();
        ports.keepOnly(
                spec -> spec.equals(node.tables.state.ports.get(spec.name())), node.patchboard, this::awaitPasses);
        links.watch(ports.all());
    }

    /** A worker that never comes round is left to the watchdog, and keeps its ports. */
    private void awaitPasses(int count) {
        if (!crew.awaitPasses(count, System.nanoTime() + PATIENCE.toNanos())) {
            throw new IllegalStateException("a worker has stalled");
        }
    }

    /** Lets the workers finish what has arrived, as long as that takes only a moment. */
    void drain() {
        long deadlineNs = System.nanoTime() + DRAIN.toNanos();
        for (int quietChecks = 0; quietChecks < 3 && System.nanoTime() < deadlineNs; ) {
            // A worker that has not had its core meanwhile looks idle, whatever has arrived.
            crew.awaitPasses(2, deadlineNs);
            node.readMail(System.nanoTime());
            quietChecks = crew.isIdle() ? quietChecks + 1 : 0;
        }
    }

    @Override
    public long buffersInUse() {
        return platform.pool(0).inUse()
                + ports.all().stream().mapToLong(LivePort::buffersInUse).sum();
    }

    @Override
    public long cpuNs(int worker) {
        return crew.thread(worker).cpuNs();
    }

    @Override
    public long allocatedBytes(int worker) {
        return crew.thread(worker).allocatedBytes();
    }

    @Override
    public long missed(int port) {
        return ports.missed(port);
    }

    @Override
    public PortErrors errors(int port) {
        return ports.errors(port);
    }

    /** The ports stay open under a worker that is stuck in one of them. */
    @Override
    public void close() {
        links.close();
        detach();
        if (crew.stop()) {
            if (!crew.hasFailed()) {
                node.finishHandedOn();
            }
            closePorts();
        }
    }
}
