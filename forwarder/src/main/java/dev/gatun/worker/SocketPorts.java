package dev.gatun.worker;

import dev.gatun.dpdk.Burst;
import dev.gatun.dpdk.Pool;
import dev.gatun.libc.FrameExchange;
import dev.gatun.libc.FrameSocket;
import dev.gatun.packet.Ethernet;
import dev.gatun.packet.Verdict;
import dev.gatun.tables.Device;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** One worker's side of the sockets: those of {@code veth} ports, and those that {@code af_packet} ports send on. Any worker may send on any of them. */
public final class SocketPorts {
    /** More than it takes the JVM to finish linking a method handle, which allocates. */
    private static final int REHEARSALS = 300;

    /** Looking at the sockets takes a system call, which a NIC's worker should seldom pay for. */
    private static final int PASSES_PER_GLANCE = 64;

    private final FrameExchange exchange;
    private final Pool pool;
    private final Counters counters;
    private final AtomicReferenceArray<@Nullable Input> inputs = new AtomicReferenceArray<>(Device.MAX_PORTS);

    private volatile boolean listens;
    private volatile boolean glances;
    private int passes;

    private record Input(FrameSocket socket, Device device) {}

    SocketPorts(Pool pool, Counters counters) {
        this.pool = pool;
        this.counters = counters;
        exchange = new FrameExchange(Worker.BURST, pool.frameBytes());
        rehearse();
    }

    private void rehearse() {
        List<FrameSocket> ends = FrameSocket.pair();
        Burst burst = new Burst(Worker.BURST);
        exchange.watch(ends.getLast(), 0);
        for (int turn = 0; turn < REHEARSALS; turn++) {
            burst.set(0, Buffers.of(pool, new byte[Ethernet.BYTES]));
            if (burst.get(0) != 0) {
                Pool.free(burst, send(ends.getFirst(), burst, 1), 1);
            }
            if (exchange.countReady() > 0
                    && inputs.get(exchange.readyKey(0)) == null
                    && exchange.receive(ends.getLast()) > 0) {
                burst.set(0, copy(0));
                Pool.free(burst, 0, burst.get(0) == 0 ? 0 : 1);
            }
        }
        ends.forEach(FrameSocket::close);
    }

    /** Control thread. */
    public void listen(FrameSocket socket, Device device) {
        listenNowAndThen(socket, device);
        listens = true;
    }

    /** Control thread. For a socket with little traffic, on a worker that never sleeps. */
    public void listenNowAndThen(FrameSocket socket, Device device) {
        inputs.set(device.port, new Input(socket, device));
        exchange.watch(socket, device.port);
        glances = true;
    }

    /** Control thread. The worker may go on reading the socket until it has been round its queues. */
    public void forget(int port) {
        Input input = inputs.getAndSet(port, null);
        if (input != null) {
            exchange.ignore(input.socket);
        }
    }

    /** Gives the worker a burst from each socket that has one. */
    int poll(Worker worker, Burst burst) {
        int work = 0;
        boolean looks = listens || (glances && ++passes % PASSES_PER_GLANCE == 0);
        for (int i = 0, ready = looks ? exchange.countReady() : 0; i < ready; i++) {
            Input input = inputs.get(exchange.readyKey(i));
            int count = input == null ? 0 : read(worker, input, burst);
            if (input != null && count > 0) {
                worker.receive(input.device, count);
                work += count;
            }
        }
        return work;
    }

    private int read(Worker worker, Input input, Burst burst) {
        int count = 0;
        for (int i = 0, received = exchange.receive(input.socket); i < received; i++) {
            boolean fits = exchange.length(i) + Ethernet.TAG_BYTES <= pool.frameBytes();
            long buffer = fits ? copy(i) : 0;
            if (buffer != 0) {
                burst.set(count++, buffer);
            } else {
                counters.add(input.device.port, Counters.RX, 1);
                counters.add(input.device.port, Counters.RX_BYTES, exchange.length(i));
                worker.drop(input.device, fits ? Verdict.NO_BUFFER : Verdict.TOO_BIG);
            }
        }
        return count;
    }

    private long copy(int index) {
        return Buffers.of(pool, exchange.frames, exchange.offset(index), exchange.length(index), exchange.tag(index));
    }

    /** As a driver does: frees those that it has sent, and returns how many they are. Those that were refused come after them. */
    int send(FrameSocket socket, Burst burst, int count) {
        for (int i = 0; i < count; i++) {
            exchange.stage(i, Buffers.start(burst.get(i)), Buffers.length(burst.get(i)));
        }
        int sent = 0;
        for (int at = 0; at < count; at++) {
            for (int end = at + exchange.send(socket, at, count); at < end; at++) {
                long refused = burst.get(sent);
                long gone = burst.get(at);
                burst.set(at, refused);
                burst.set(sent++, gone);
            }
        }
        Pool.free(burst, 0, sent);
        return sent;
    }
}
