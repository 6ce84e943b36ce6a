package dev.gatun.libc;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** A socket that carries whole frames. Workers use it through a {@link FrameExchange}. */
public final class FrameSocket implements AutoCloseable {
    private static final short AF_PACKET = 17;
    private static final int AF_UNIX = 1;
    private static final int SOCK_RAW_CLOEXEC = 3 | 0x80000;
    private static final int SOCK_DGRAM_CLOEXEC = 2 | 0x80000;
    private static final int SOL_SOCKET = 1;
    private static final int SO_SNDBUF = 7;
    private static final int SO_RCVBUF = 8;
    private static final int SO_SNDBUFFORCE = 32;
    private static final int SO_RCVBUFFORCE = 33;
    private static final int SOL_PACKET = 263;
    private static final int PACKET_AUXDATA = 8;
    private static final int PACKET_QDISC_BYPASS = 20;
    private static final int PACKET_IGNORE_OUTGOING = 23;
    private static final short ETH_P_ALL = 3;
    /** The kernel doubles it, which makes room for about 1,800 full frames. */
    private static final int QUEUE_BYTES = 2 << 20;

    private static final int MOST_WAITING = 8192;
    private static final int MSG_DONTWAIT = 0x40;

    // struct sockaddr_ll
    private static final int ADDRESS_BYTES = 20;
    private static final int PROTOCOL = 2;
    private static final int INTERFACE = 4;
    private static final int HARDWARE_ADDRESS = 12;

    public final Descriptor descriptor;

    private FrameSocket(Descriptor descriptor) {
        this.descriptor = descriptor;
    }

    /** A packet socket, which receives all that arrives on the interface. */
    public static FrameSocket on(KernelInterface link) {
        return open(link, true);
    }

    /**
     * One that only sends, straight to the interface's driver, so that the kernel tells of each frame whether it has gone.
     * A transmit ring would stop for good at the first that is refused.
     */
    public static FrameSocket to(KernelInterface link) {
        return open(link, false);
    }

    private static FrameSocket open(KernelInterface link, boolean receives) {
        // With no protocol it receives nothing until it is bound, so no other interface's frame slips in.
        FrameSocket socket = new FrameSocket(
                Descriptor.of(Library.C.call("socket", AF_PACKET, SOCK_RAW_CLOEXEC, 0), "open a packet socket"));
        if (!socket.set(SOL_SOCKET, receives ? SO_RCVBUFFORCE : SO_SNDBUFFORCE, QUEUE_BYTES)) {
            socket.set(SOL_SOCKET, receives ? SO_RCVBUF : SO_SNDBUF, QUEUE_BYTES);
        }
        if (!socket.set(SOL_PACKET, PACKET_AUXDATA, 1)
                || !socket.set(SOL_PACKET, receives ? PACKET_IGNORE_OUTGOING : PACKET_QDISC_BYPASS, 1)
                || !socket.bind(link, receives)) {
            NativeException failure = Descriptor.failure((receives ? "listen on " : "send on ") + link.name());
            socket.close();
            throw failure;
        }
        return socket;
    }

    boolean bind(KernelInterface link, boolean receives) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(ADDRESS_BYTES, Integer.BYTES);
            address.set(JAVA_SHORT, 0, AF_PACKET);
            address.set(JAVA_SHORT, PROTOCOL, receives ? Short.reverseBytes(ETH_P_ALL) : 0);
            address.set(JAVA_INT, INTERFACE, link.index());
            return Library.C.call("bind", descriptor.number(), address, ADDRESS_BYTES) == 0;
        }
    }

    /** Two that are joined to each other. They need no privilege. */
    public static List<FrameSocket> pair() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment ends = arena.allocate(JAVA_INT, 2);
            if (Library.C.call("socketpair", AF_UNIX, SOCK_DGRAM_CLOEXEC, 0, ends) != 0) {
                throw Descriptor.failure("open a pair of sockets");
            }
            return Arrays.stream(ends.toArray(JAVA_INT))
                    .mapToObj(end -> new FrameSocket(new Descriptor(end)))
                    .toList();
        }
    }

    private boolean set(int level, int option, int value) {
        try (Arena arena = Arena.ofConfined()) {
            return set(level, option, arena.allocateFrom(JAVA_INT, value));
        }
    }

    boolean set(int level, int option, MemorySegment value) {
        return Library.C.call("setsockopt", descriptor.number(), level, option, value, value.byteSize()) == 0;
    }

    /** The interface's address, in the low 48 bits. */
    public long mac() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(ADDRESS_BYTES, Integer.BYTES);
            Library.C.call("getsockname", descriptor.number(), address, arena.allocateFrom(JAVA_INT, ADDRESS_BYTES));
            return address.get(JAVA_LONG_UNALIGNED.withOrder(ByteOrder.BIG_ENDIAN), HARDWARE_ADDRESS) >>> 16;
        }
    }

    /** Throws away the frames that wait, but no more than a full queue of them. */
    public void discardWaiting() {
        int frames = 0;
        while (frames < MOST_WAITING && Library.C.call("recv", descriptor.number(), 0, 0, MSG_DONTWAIT) >= 0) {
            frames++;
        }
    }

    @Override
    public void close() {
        descriptor.close();
    }
}
