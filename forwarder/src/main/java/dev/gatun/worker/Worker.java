package dev.gatun.worker;

import static java.util.Objects.requireNonNullElse;

import dev.gatun.dpdk.Burst;
import dev.gatun.dpdk.Mbuf;
import dev.gatun.dpdk.Pool;
import dev.gatun.forwarding.Pipeline;
import dev.gatun.graph.Batch;
import dev.gatun.graph.Generation;
import dev.gatun.graph.Router;
import dev.gatun.graph.Slot;
import dev.gatun.handoff.Handoff;
import dev.gatun.host.IcmpErrors;
import dev.gatun.packet.Verdict;
import dev.gatun.tables.Device;
import dev.gatun.tables.Interface;
import org.jspecify.annotations.Nullable;

/** Runs each burst to completion. One thread calls {@link #poll}, which allocates nothing and takes no lock. */
public final class Worker {
    /** A power of two. */
    public static final int BURST = Batch.SIZE;

    private static final long SAMPLE_INTERVAL_NS = 250_000;

    public final Counters counters;
    public final Stalls stalls = new Stalls();
    public final Spreader spreader;
    public final Mailbox toControl;
    public final Mailbox fromControl;
    /** Null unless the node is attached to the kernel. */
    public final @Nullable Mailbox toKernel;
    /** The frames that the kernel sends. Only the first worker of an attached node has it. */
    public final @Nullable Mailbox fromKernel;
    /** Set by the control thread while it traces or captures. */
    public volatile @Nullable Watch watch;

    private volatile Wiring.Input[] inputs = {};
    private volatile Wiring.Relay[] relays = {};
    private volatile @Nullable SocketPorts sockets;
    private final Outboxes outboxes;
    private final Burst burst = new Burst(BURST);
    private final Clock clock;
    private final Pool pool;

    private final int number;
    private final Router router;
    private final WorkerHost host;
    private final Pipeline pipeline;
    private final Batch batch;

    private final Witness witness;

    private @Nullable Generation held;
    private long sampledNs;

    /** In this pass, so the clock has been read. */
    private boolean received;

    /** Of the last burst: the frames that go on in further buffers. */
    private long chained;

    /** The pool is for the packets that the worker makes itself, and its buffers are the node's largest. */
    public Worker(int number, Router router, Pool pool, Clock clock, Spreader spreader) {
        this.spreader = spreader;
        this.number = number;
        this.router = router;
        this.pool = pool;
        this.clock = clock;
        counters = new Counters();
        outboxes = new Outboxes(counters);
        int frameBytes = pool.frameBytes() + Mbuf.HEADROOM;
        toControl = new Mailbox(frameBytes);
        fromControl = new Mailbox(frameBytes);
        boolean attached = router.get(Handoff.FEATURE) != null;
        toKernel = attached ? new Mailbox(frameBytes) : null;
        fromKernel = !attached || number > 0 ? null : new Mailbox(frameBytes);
        witness = new Witness(toControl, frameBytes);

        IcmpErrors errors = new IcmpErrors(router.workers);
        host = new WorkerHost(this, number, router, pool, errors);
        batch = new Batch(BURST, router, host, number);
        pipeline = new Pipeline(batch, errors);
    }

    /** Control thread. The worker heeds it from its next pass on. */
    public void rewire(Wiring wiring) {
        inputs = wiring.inputs().toArray(Wiring.Input[]::new);
        relays = wiring.relays().toArray(Wiring.Relay[]::new);
    }

    /** Control thread. */
    public void setOutput(int port, Wiring.Output output) {
        outboxes.connect(port, output);
    }

    /** Control thread. They are set up by the first call. */
    public SocketPorts sockets() {
        SocketPorts made = sockets;
        if (made == null) {
            made = new SocketPorts(pool, counters);
            outboxes.sockets = made;
            sockets = made;
        }
        return made;
    }

    /** Goes once round the queues, and returns how many frames and messages there were. */
    public int poll() {
        // An idle worker must move on too, or it would keep the old tables from being reused.
        var _ = acquire();
        int work = 0;
        received = false;
        for (Wiring.Input input : inputs) {
            int count = input.queue().receive(burst);
            if (count > 0) {
                receive(input.device(), count);
                work += count;
            }
        }
        if (spreader.isInUse()) {
            // A worker is not idle while others have its packets, since it may have to send them.
            work += spreader.deliver(this, burst);
            work = work == 0 ? spreader.waiting() : work;
        }
        for (Wiring.Relay relay : relays) {
            work += relay(relay);
        }
        SocketPorts others = sockets;
        if (others != null) {
            work += others.poll(this, burst);
        }
        if (fromControl.peek() != null) {
            work += obey(fromControl);
        }
        if (fromKernel != null && fromKernel.peek() != null) {
            work += obey(fromKernel);
        }
        if (!received) {
            stalls.note(clock.nowNs());
        }
        counters.pass();
        return work;
    }

    private Generation acquire() {
        Generation latest = router.acquire(number, held);
        if (latest != held) {
            held = latest;
            batch.adopt(latest);
            host.adopt(latest);
        }
        return latest;
    }

    /** Takes the first buffers of the burst. */
    void receive(Device device, int count) {
        long nowNs = clock.nowNs();
        long lookedNs = stalls.seenNs();
        stalls.note(nowNs);
        received = true;
        Interface port = acquire().find(device);
        counters.add(device.port, Counters.RX, count);
        if (port == null || !port.spreads) {
            counters.add(device.port, Counters.RX_BYTES, forward(device, port, count, nowNs));
            return;
        }
        int kept = spreader.shareLoop(this, burst, count, device, lookedNs == 0 ? nowNs : lookedNs);
        outboxes.flush();
        if (kept > 0) {
            var _ = forward(device, port, kept, nowNs);
        }
    }

    /** As {@link #receive}, for buffers that another worker has received and counted for the port. */
    void receiveFromLane(Device device, int count, long waitingSinceNs) {
        long nowNs = clock.nowNs();
        stalls.note(nowNs);
        stalls.noteWait(waitingSinceNs, nowNs);
        received = true;
        var _ = forward(device, acquire().find(device), count, nowNs);
    }

    /** For a buffer that found the lane to its worker full. */
    void dropUnspreadRarely(Device device, long buffer) {
        drop(device, Verdict.SPREAD_FULL);
        outboxes.free(buffer);
    }

    /** Takes the first buffers of the burst through the graph, and returns the bytes that they came with. */
    private long forward(Device device, @Nullable Interface port, int count, long nowNs) {
        counters.addPackets(count);
        if (port == null) {
            counters.drop(Verdict.LINK_DOWN, count);
            Pool.free(burst, 0, count);
            return 0;
        }
        batch.begin(port, nowNs);
        long receivedBytes = admitLoop(count, device.number, port.scopeNumber, port.mac);
        long all = -1L >>> -count;
        Watch watching = watch;
        if (watching != null) {
            witness.before(batch, all, device.port, watching);
        }
        batch.drop(chained, Verdict.CHAINED_BUFFER);
        pipeline.receive(all & ~chained);
        boolean usual = batch.leaving == all
                && (watching == null || (batch.watched | Witness.wantedAsSent(batch, all, watching)) == 0);
        int bytes = usual ? togetherLoop(count) : -1;
        if (bytes >= 0) {
            outboxes.transmit(batch.slots[0].port, burst, count, bytes);
        } else {
            sendInTurn(all, device.port, watching);
        }
        outboxes.flush();
        if (Long.compareUnsigned(nowNs - sampledNs, SAMPLE_INTERVAL_NS) >= 0) {
            sampledNs = nowNs;
            witness.latency(clock.nowNs() - nowNs);
        }
        return receivedBytes;
    }

    /** Points the batch at the burst's frames, and returns their bytes. */
    private long admitLoop(int count, int deviceNumber, int scopeNumber, long mac) {
        Slot[] slots = batch.slots;
        long bytes = 0;
        long split = 0;
        for (int i = 0; i < count; i++) {
            long buffer = burst.get(i);
            Slot frame = slots[i];
            if (!Buffers.load(buffer, frame)) {
                split |= frame.bit;
            }
            bytes += Buffers.length(buffer);
            frame.arriveOn(deviceNumber, scopeNumber, mac);
        }
        chained = split;
        return bytes;
    }

    /** Readies the burst to go out as it came in, and returns its bytes; or -1 if it is not all for one port. */
    private int togetherLoop(int count) {
        Slot[] slots = batch.slots;
        int port = slots[0].port;
        int bytes = 0;
        for (int i = 0; i < count; i++) {
            Slot frame = slots[i];
            if (frame.port != port) {
                return -1;
            }
            if (frame.hasMoved()) {
                Buffers.store(burst.get(i), frame);
            }
            bytes += frame.length();
        }
        return bytes;
    }

    /** Each goes in its place, with its fragments or its error, so that no flow changes its order. */
    private void sendInTurn(long all, int port, @Nullable Watch watching) {
        long unusual = ~batch.leaving
                | (watching == null ? 0 : batch.watched | Witness.wantedAsSent(batch, batch.leaving, watching));
        for (long set = all; set != 0; ) {
            long ahead = set & (Long.lowestOneBit(set & unusual) - 1);
            queueLoop(ahead);
            set &= ~ahead;
            if (set != 0) {
                Slot packet = batch.slot(set);
                Verdict fate = pipeline.fateOf(packet);
                if (watching != null) {
                    witness.after(packet, port, fate, watching);
                }
                sendOrFree(packet, burst.get(Batch.first(set)));
                set = Batch.rest(set);
            }
        }
    }

    private void queueLoop(long leaving) {
        for (long set = leaving; set != 0; set = Batch.rest(set)) {
            queue(batch.slot(set), burst.get(Batch.first(set)));
        }
    }

    private void queue(Slot frame, long buffer) {
        Buffers.store(buffer, frame);
        outboxes.send(frame.port, buffer, frame.length());
    }

    private void sendOrFree(Slot packet, long buffer) {
        if (packet.isIn(packet.batch.leaving)) {
            queue(packet, buffer);
        } else {
            outboxes.free(buffer);
        }
    }

    /** For a packet that arose here, once its fate is known. */
    void sendMade(Slot packet, long buffer) {
        Watch watching = watch;
        if (watching != null) {
            witness.sent(packet, watching);
        }
        sendOrFree(packet, buffer);
    }

    /** For a packet that never got into the graph. */
    void drop(Device device, Verdict reason) {
        counters.drop(reason, 1);
        device.countDrop(number, reason);
    }

    /** For a worker whose thread has stopped: takes some of what other workers had handed to it, and returns how much. */
    public int pollOtherWorkers() {
        int work = spreader.deliver(this, burst);
        for (Wiring.Relay relay : relays) {
            for (int count = relay(relay); count > 0; count = relay(relay)) {
                work += count;
            }
        }
        return work;
    }

    private int relay(Wiring.Relay relay) {
        int count = relay.queue().receive(burst);
        for (int i = 0; i < count; i++) {
            outboxes.send(relay.port(), burst.get(i), Buffers.length(burst.get(i)));
        }
        outboxes.flush();
        return count;
    }

    private int obey(Mailbox orders) {
        int count = 0;
        for (Message order = orders.peek(); order != null && count < BURST; order = orders.peek(), count++) {
            carryOut(order);
            orders.done();
        }
        outboxes.flush();
        return count;
    }

    private void carryOut(Message order) {
        Generation generation = acquire();
        Device device = requireNonNullElse(Orders.deviceOf(order), router.loopback);
        Interface found = generation.find(device);
        // The time is read for each, because a probe bears that at which it was made.
        Slot made = host.spawn(found == null ? generation.device(Device.LOOPBACK) : found, clock.nowNs());
        if (made == null) {
            drop(device, Verdict.NO_BUFFER);
        } else {
            host.finish(made, found == null ? Orders.abandon(order) : Orders.carryOut(order, made));
        }
    }
}
