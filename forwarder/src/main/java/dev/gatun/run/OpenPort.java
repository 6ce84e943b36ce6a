package dev.gatun.run;

import static java.util.Objects.requireNonNull;

import dev.gatun.dpdk.Burst;
import dev.gatun.dpdk.Dpdk;
import dev.gatun.dpdk.Pool;
import dev.gatun.dpdk.Port;
import dev.gatun.dpdk.PortErrors;
import dev.gatun.dpdk.QueuePair;
import dev.gatun.dpdk.SupervisedPort;
import dev.gatun.libc.FrameSocket;
import dev.gatun.libc.GroupCopies;
import dev.gatun.libc.KernelInterface;
import dev.gatun.libc.NativeException;
import dev.gatun.libc.PacketSockets;
import dev.gatun.libc.TapQueues;
import dev.gatun.node.Attachment;
import dev.gatun.state.PortSpec;
import dev.gatun.worker.Worker;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A port whose driver has been started. Control thread only. */
final class OpenPort implements LivePort {
    private static final long RECONNECT_NS = TimeUnit.SECONDS.toNanos(2);

    private static final long HOST_CHECK_NS = TimeUnit.SECONDS.toNanos(2);

    private static final Burst STRAYS = new Burst(Worker.BURST);

    private final PortPlan plan;
    private final Attachment attachment;
    private final boolean ownsPool;

    private final SupervisedPort supervised;
    private final int maxMtu;
    private final Pool pool;
    private final long missedAtStart;
    private final int kernelIndex;
    private final PacketSockets sockets;
    private final @Nullable TapQueues tapQueues;
    /** Null unless the NIC is shared with the kernel. */
    private @Nullable GroupCopies copies;

    private volatile long ownMac;
    private long hostCheckedNs = System.nanoTime();
    private boolean hostIsCutOff;
    private long startedNs = System.nanoTime();
    private boolean replaced;
    private long missed;
    /** What the driver took for its rings. */
    private int heldByDriver;

    private boolean closed;

    /**
     * The inherited address is the one that the port had by nature in the process before this one. The last argument
     * returns, on any thread, once each worker has finished the burst that it was in.
     */
    OpenPort(
            PortPlan plan,
            Dpdk dpdk,
            Pool pool,
            boolean ownsPool,
            long configuredMac,
            @Nullable Long inheritedMac,
            Runnable awaitWorkers) {
        this.ownsPool = ownsPool;
        this.plan = plan;
        this.pool = pool;
        ownMac = configuredMac;
        PortSpec spec = plan.spec();
        boolean nic = spec.kind() == PortSpec.Kind.PCI;
        Port port;
        try {
            port = open(dpdk);
        } catch (NativeException failure) {
            String cause = requireNonNull(failure.getMessage());
            throw plan.failure(
                    cause.contains("maximum number") ? "DPDK has no port left; veth ports need none" : cause);
        }
        try {
            if (spec.queues() > port.maxQueuePairs()) {
                throw new NativeException(
                        "the device has " + port.maxQueuePairs() + " queue pairs, not " + spec.queues());
            }
            List<QueuePair> queues = start(port);
            if (queues.size() < spec.queues()) {
                throw new NativeException(
                        "the device refuses " + spec.queues() + " queue pairs, but takes " + queues.size());
            }
            // The kernel's end of a tap has the driver's address, and the two ends must differ.
            FrameSocket sender = spec.kind() == PortSpec.Kind.AF_PACKET ? FrameSocket.to(plan.findInterface()) : null;
            attachment = new Attachment(
                    queues,
                    inheritedMac != null
                            ? inheritedMac
                            : spec.kind() == PortSpec.Kind.TAP ? Attachment.madeUpMac(spec.number()) : port.mac(),
                    sender,
                    copies == null ? null : copies.socket);
        } catch (NativeException failure) {
            Optional.ofNullable(copies).ifPresent(GroupCopies::close);
            port.close();
            String cause = requireNonNull(failure.getMessage());
            throw plan.failure(
                    spec.kind() == PortSpec.Kind.MEMIF_CLIENT && cause.contains("connect")
                            ? "no memif server listens on " + spec.target() + "; start that end first"
                            : cause);
        }
        tapQueues = spec.kind() == PortSpec.Kind.TAP ? new TapQueues(spec.target()) : null;
        // The driver's socket listens on every interface until it is bound, so its ring starts with other links'
        // frames.
        discardWaiting();
        if (spec.kind() == PortSpec.Kind.TAP) {
            port.trySetMtu(plan.mtu());
        }
        port.receiveEverything();
        maxMtu = nic ? plan.nicMtu(port.maxMtu()) : plan.mtu();
        supervised = new SupervisedPort(
                dpdk, port, attachment.queues(), new SupervisedPort.Setup(() -> open(dpdk), this::start, awaitWorkers));
        tellMac(configuredMac);
        kernelIndex = spec.kind().isKernelInterface()
                ? KernelInterface.find(spec.target())
                        .map(KernelInterface::index)
                        .orElse(0)
                : 0;
        sockets = copies == null ? new PacketSockets(kernelIndex) : new PacketSockets(copies.socket);
        missedAtStart = sockets.drops();
        heldByDriver = pool.inUse();
    }

    private boolean isNic() {
        return plan.spec().kind() == PortSpec.Kind.PCI;
    }

    private Port open(Dpdk dpdk) {
        return isNic() ? dpdk.nic(plan.spec().target()) : dpdk.addVirtualPort(plan.device());
    }

    private List<QueuePair> start(Port port) {
        // Software drivers claim a standard MTU, and carry whatever fits their buffers.
        int mtu = isNic() ? plan.nicMtu(port.maxMtu()) : 0;
        int queuePairs = Math.min(plan.queues(), port.maxQueuePairs());
        if (!plan.shared()) {
            return port.start(queuePairs, mtu, pool);
        }
        // A device that was removed comes back with a new interface, perhaps under another name.
        KernelInterface link = HostInterface.of(plan.spec(), HostInterface.THIS_MACHINE)
                .flatMap(host -> KernelInterface.find(host.name()))
                .orElseThrow(() -> new NativeException("the kernel's interface on the NIC is missing"));
        if (copies == null) {
            copies = new GroupCopies(link);
        }
        copies.moveTo(link);
        return port.startShared(queuePairs, ownMac, pool);
    }

    @Override
    public void discardWaiting() {
        for (QueuePair queue :
                plan.spec().kind() == PortSpec.Kind.AF_PACKET ? attachment.queues() : List.<QueuePair>of()) {
            for (int seen = 0, count = 1; count > 0 && seen < PortPlan.AF_PACKET_FRAMES; seen += count) {
                count = queue.receive(STRAYS);
                Pool.free(STRAYS, 0, count);
            }
        }
    }

    @Override
    public void setAttached(boolean attached) {
        if (tapQueues != null && attached) {
            tapQueues.attach();
        } else if (tapQueues != null) {
            tapQueues.detach();
        }
    }

    @Override
    public PortPlan plan() {
        return plan;
    }

    @Override
    public int maxMtu() {
        return maxMtu;
    }

    @Override
    public Attachment attachment() {
        return attachment;
    }

    /** A virtual function may send only from the address that it has been told. */
    @Override
    public void tellMac(long mac) {
        if (mac != 0 && isNic()) {
            ownMac = mac;
            supervised.setOwnAddress(mac);
        }
    }

    @Override
    public void tellAddresses(Supplier<Set<Long>> macs) {
        if (isNic()) {
            Set<Long> wanted = macs.get();
            supervised.setAddresses(wanted);
            Optional.ofNullable(copies).ifPresent(socket -> socket.setAddresses(wanted));
        }
    }

    @Override
    public List<String> takeNews() {
        return checkHost().map(List::of).orElseGet(supervised::takeNews);
    }

    /** The kernel may get its address only after Gatun has taken the whole NIC, as when both start at boot. */
    private Optional<String> checkHost() {
        HostInterface host = plan.host();
        if (host == null
                || plan.shared()
                || plan.spec().tenancy() == PortSpec.Tenancy.EXCLUSIVE
                || System.nanoTime() - hostCheckedNs < HOST_CHECK_NS) {
            return Optional.empty();
        }
        hostCheckedNs = System.nanoTime();
        Optional<String> address = host.address();
        boolean wasCutOff = hostIsCutOff;
        hostIsCutOff = address.isPresent();
        return address.filter(_ -> !wasCutOff)
                .map(use -> use + " now, but receives nothing because Gatun has the whole NIC;"
                        + " add the word shared or exclusive to port add, and restart");
    }

    @Override
    public Optional<String> outage() {
        return supervised.outage();
    }

    @Override
    public boolean followLink() {
        PortSpec spec = plan.spec();
        if (spec.kind().isKernelInterface()) {
            Optional<KernelInterface> found = KernelInterface.find(spec.target());
            replaced = found.isPresent() && found.get().index() != kernelIndex;
            return !replaced && found.filter(KernelInterface::running).isPresent();
        }
        boolean up = supervised.hasLink();
        // The memif driver connects only when it starts.
        if (!up && spec.kind() == PortSpec.Kind.MEMIF_CLIENT && System.nanoTime() - startedNs > RECONNECT_NS) {
            startedNs = System.nanoTime();
            supervised.ask(Port::tryRestart);
        }
        return up;
    }

    @Override
    public boolean isReplaced() {
        return replaced;
    }

    @Override
    public long missed() {
        if (!closed) {
            PortErrors errors = errors();
            missed = errors.overflowed() + errors.damaged() + sockets.drops() - missedAtStart;
        }
        return missed;
    }

    @Override
    public PortErrors errors() {
        return supervised.errors();
    }

    /** AF_XDP lends the kernel a number of buffers that nobody can tell, so its pool is left out. */
    @Override
    public long buffersInUse() {
        return !ownsPool || plan.spec().kind() == PortSpec.Kind.AF_XDP ? 0 : Math.max(pool.inUse() - heldByDriver, 0);
    }

    @Override
    public void close() {
        if (!closed) {
            missed();
            closed = true;
            supervised.close();
            Optional.ofNullable(copies).ifPresent(GroupCopies::close);
            Optional.ofNullable(attachment.socket()).ifPresent(FrameSocket::close);
        }
    }
}
