package dev.gatun.libc;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.util.HashSet;
import java.util.Set;

/**
 * Copies of the broadcast and multicast frames that a kernel interface receives, while the kernel keeps them too. What
 * it asks of the interface belongs to its socket, so the kernel undoes it however the process ends.
 */
public final class GroupCopies implements AutoCloseable {
    private static final int SOL_SOCKET = 1;
    private static final int SO_ATTACH_FILTER = 26;
    private static final int SOL_PACKET = 263;
    private static final int PACKET_ADD_MEMBERSHIP = 1;
    private static final int PACKET_DROP_MEMBERSHIP = 2;
    private static final int PACKET_MR_MULTICAST = 0;
    private static final int PACKET_MR_PROMISC = 1;
    private static final int PACKET_MR_ALLMULTI = 2;
    private static final int PACKET_MR_UNICAST = 3;
    private static final short MAC_BYTES = 6;
    private static final long GROUP_BIT = 1L << 40;

    // struct packet_mreq
    private static final int REQUEST_BYTES = 16;
    private static final int KIND = 4;
    private static final int ADDRESS_LENGTH = 6;
    private static final int ADDRESS = 8;

    /** Classic BPF. From the top, an instruction is its constant, two jumps and its code. */
    private static final long[] GROUPS_ONLY = {
        0x00000000_00_00_0030L, // Load the first byte.
        0x00000001_01_00_0045L, // Unless its group bit is set, skip one.
        0x7fffffff_00_00_0006L, // Keep the frame.
        0x00000000_00_00_0006L, // Leave it.
    };

    public final FrameSocket socket;

    private final Set<Long> joined = new HashSet<>();
    private int index;

    public GroupCopies(KernelInterface link) {
        socket = FrameSocket.on(link);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment program = arena.allocateFrom(
                    JAVA_LONG,
                    GROUPS_ONLY.length,
                    arena.allocateFrom(JAVA_LONG, GROUPS_ONLY).address());
            if (!socket.set(SOL_SOCKET, SO_ATTACH_FILTER, program)) {
                throw Descriptor.failure("filter the frames of " + link.name());
            }
            // Some may have come before the filter.
            socket.discardWaiting();
            moveTo(link);
        } catch (NativeException failure) {
            socket.close();
            throw failure;
        }
    }

    /** For a device that has come back with a new interface. Any thread. */
    public synchronized void moveTo(KernelInterface link) {
        if (link.index() == index) {
            return;
        }
        if (!socket.bind(link, true)) {
            throw Descriptor.failure("listen on " + link.name());
        }
        index = link.index();
        // Without promiscuous mode, the NIC would drop the groups' frames on VLANs that the kernel does not have.
        request(PACKET_ADD_MEMBERSHIP, PACKET_MR_PROMISC, 0);
        request(PACKET_ADD_MEMBERSHIP, PACKET_MR_ALLMULTI, 0);
        joined.forEach(address -> request(PACKET_ADD_MEMBERSHIP, address));
    }

    /** Lists these MAC addresses on the interface. An untrusted virtual function is sent nothing else. Any thread. */
    public synchronized void setAddresses(Set<Long> wanted) {
        joined.removeIf(address -> !wanted.contains(address) && request(PACKET_DROP_MEMBERSHIP, address));
        for (long address : wanted) {
            if (joined.add(address)) {
                request(PACKET_ADD_MEMBERSHIP, address);
            }
        }
    }

    private boolean request(int option, long address) {
        return request(option, (address & GROUP_BIT) == 0 ? PACKET_MR_UNICAST : PACKET_MR_MULTICAST, address);
    }

    private boolean request(int option, int kind, long address) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment request = arena.allocate(REQUEST_BYTES, Long.BYTES);
            request.set(JAVA_INT, 0, index);
            request.set(JAVA_SHORT, KIND, (short) kind);
            request.set(JAVA_SHORT, ADDRESS_LENGTH, address == 0 ? 0 : MAC_BYTES);
            request.set(JAVA_LONG.withOrder(ByteOrder.BIG_ENDIAN), ADDRESS, address << Short.SIZE);
            return socket.set(SOL_PACKET, option, request);
        }
    }

    @Override
    public void close() {
        socket.close();
    }
}
