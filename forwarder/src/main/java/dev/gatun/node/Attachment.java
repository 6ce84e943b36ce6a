package dev.gatun.node;

import dev.gatun.dpdk.QueuePair;
import dev.gatun.libc.FrameSocket;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a port is plugged into: its queue pairs, a socket or both, and the MAC address that it has unless one is set.
 * With both, the socket sends.
 *
 * @param groupCopies of a NIC that is shared with the kernel: brings the broadcast and multicast frames
 */
public record Attachment(
        List<QueuePair> queues,
        long mac,
        @Nullable FrameSocket socket,
        @Nullable FrameSocket groupCopies) {
    public Attachment(List<QueuePair> queues, long mac, @Nullable FrameSocket socket) {
        this(queues, mac, socket, null);
    }

    public Attachment(List<QueuePair> queues, long mac) {
        this(queues, mac, null);
    }

    /** A locally administered address for a port that has none by nature. */
    public static long madeUpMac(int port) {
        return 0x0267_6174_0000L + port;
    }
}
