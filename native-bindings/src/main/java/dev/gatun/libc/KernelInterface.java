package dev.gatun.libc;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Optional;

/**
 * A Linux network interface of this process's namespace. Asked by ioctl, because /sys may show another namespace.
 *
 * @param running its operational state, which is false also while it is dormant, as before 802.1X has let it in. Linux
 *     may update it a second after the carrier has gone (net/core/link_watch.c); {@link #lacksCarrier} knows at once
 */
public record KernelInterface(String name, int index, boolean up, boolean running, int mtu) {
    private static final int AF_UNIX = 1;
    private static final int SOCK_DGRAM = 2;
    private static final int SIOCGIFFLAGS = 0x8913;
    private static final int SIOCGIFMTU = 0x8921;
    private static final int SIOCGIFHWADDR = 0x8927;
    private static final int SIOCETHTOOL = 0x8946;
    private static final int ETHTOOL_GLINK = 0xa;
    private static final int IFF_UP = 1;
    private static final int IFF_RUNNING = 0x40;
    static final int IFREQ_BYTES = 40;
    static final int IFREQ_VALUE = 16;
    private static final int SIOCGIFINDEX = 0x8933;
    private static final int SOCK_CLOEXEC = 0x80000;
    /** Kept open, because links are asked about ten times a second. */
    private static final int SOCKET = Library.C.call("socket", AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    public static Optional<KernelInterface> find(String name) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment request = arena.allocate(IFREQ_BYTES, Long.BYTES);
            request.setString(0, name);
            if (!ioctl(SIOCGIFFLAGS, request)) {
                return Optional.empty();
            }
            int flags = request.get(JAVA_SHORT, IFREQ_VALUE);
            int index = ioctl(SIOCGIFINDEX, request) ? request.get(JAVA_INT, IFREQ_VALUE) : 0;
            return ioctl(SIOCGIFMTU, request)
                    ? Optional.of(new KernelInterface(
                            name,
                            index,
                            (flags & IFF_UP) != 0,
                            (flags & IFF_RUNNING) != 0,
                            request.get(JAVA_INT, IFREQ_VALUE)))
                    : Optional.empty();
        }
    }

    /**
     * Asks the driver. False if that cannot tell, or if there is no such interface. The call waits for the kernel's
     * routing lock, which others may hold for long, so it is not for the control thread.
     */
    public static boolean lacksCarrier(String name) {
        try (Arena arena = Arena.ofConfined()) {
            // A struct ethtool_value: the command, and room for the answer.
            MemorySegment question = arena.allocateFrom(JAVA_INT, ETHTOOL_GLINK, 0);
            MemorySegment request = arena.allocate(IFREQ_BYTES, Long.BYTES);
            request.setString(0, name);
            request.set(ADDRESS, IFREQ_VALUE, question);
            return ioctl(SIOCETHTOOL, request) && question.getAtIndex(JAVA_INT, 1) == 0;
        }
    }

    /** In the low 48 bits. */
    public long mac() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment request = arena.allocate(IFREQ_BYTES, Long.BYTES);
            request.setString(0, name);
            // The address follows the two bytes of its kind.
            return ioctl(SIOCGIFHWADDR, request)
                    ? Long.reverseBytes(request.get(JAVA_LONG, IFREQ_VALUE)) & (-1L >>> 16)
                    : 0;
        }
    }

    static boolean ioctl(int command, MemorySegment request) {
        return Library.C.call("ioctl", SOCKET, command, request) == 0;
    }
}
