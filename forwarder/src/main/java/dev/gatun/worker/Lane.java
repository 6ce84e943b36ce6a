package dev.gatun.worker;

import static java.util.Objects.requireNonNull;

import dev.gatun.dpdk.Burst;
import dev.gatun.tables.Device;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/** A ring on which one worker hands received buffers to one other. Each side publishes once for a burst. */
final class Lane {
    // Places in the array, each on cache lines of its own.
    private static final int PUBLISHED = 16;
    private static final int TAKEN = 32;
    private static final int WRITTEN = 48;
    /** The writer's last look at {@link #TAKEN}. */
    private static final int KNOWN_TAKEN = WRITTEN + 1;

    private final AtomicLongArray counts = new AtomicLongArray(64);
    private final long[] buffers;
    private final long[] sinceNs;
    private final @Nullable Device[] ports;

    /** The capacity is a power of two. */
    Lane(int capacity) {
        buffers = new long[capacity];
        sinceNs = new long[capacity];
        ports = new Device[capacity];
    }

    /** Writer. False if the ring is full, and the buffer is then still the caller's. */
    @SuppressWarnings("ReferenceEquality")
    boolean offer(long buffer, Device port, long waitingSinceNs) {
        long written = counts.getPlain(WRITTEN);
        if (written - counts.getPlain(KNOWN_TAKEN) == buffers.length) {
            counts.setPlain(KNOWN_TAKEN, counts.getAcquire(TAKEN));
            if (written - counts.getPlain(KNOWN_TAKEN) == buffers.length) {
                return false;
            }
        }
        int at = indexOf(written);
        buffers[at] = buffer;
        sinceNs[at] = waitingSinceNs;
        // It seldom differs, and a store would take the line from the reader's cache.
        if (ports[at] != port) {
            ports[at] = port;
        }
        counts.setPlain(WRITTEN, written + 1);
        return true;
    }

    /** Writer. */
    void publish() {
        long written = counts.getPlain(WRITTEN);
        if (written != counts.getPlain(PUBLISHED)) {
            counts.setRelease(PUBLISHED, written);
        }
    }

    /** Either side. */
    int waiting() {
        return (int) (counts.getAcquire(PUBLISHED) - counts.getAcquire(TAKEN));
    }

    /** Reader. Gives the worker the oldest buffers, as far as they are of one port, and returns how many they were. */
    @SuppressWarnings("ReferenceEquality")
    int deliver(Worker worker, Burst burst) {
        int most = Math.min(waiting(), Worker.BURST);
        if (most == 0) {
            return 0;
        }
        long taken = counts.getPlain(TAKEN);
        Device port = requireNonNull(ports[indexOf(taken)]);
        long oldestNs = sinceNs[indexOf(taken)];
        int count = 0;
        for (; count < most && ports[indexOf(taken + count)] == port; count++) {
            burst.set(count, buffers[indexOf(taken + count)]);
        }
        worker.receiveFromLane(port, count, oldestNs);
        // Only now, so that the writer stays awake for what it may have to send.
        counts.setRelease(TAKEN, taken + count);
        return count;
    }

    private int indexOf(long count) {
        return (int) count & (buffers.length - 1);
    }
}
