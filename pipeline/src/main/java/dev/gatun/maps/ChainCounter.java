package dev.gatun.maps;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.gatun.chain.Context;
import dev.gatun.chain.Fault;
import dev.gatun.chain.Fields;
import dev.gatun.chain.Ip;
import dev.gatun.chain.MayFault;
import dev.gatun.packet.Addresses;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.Objects;

/** A row of counters of packets and bytes. Each worker has its own, and readers add them up. */
public final class ChainCounter {
    private static final int ENTRY_BYTES = 16;
    private static final int PADDING = 128;

    public final int size;
    private final long workerBytes;
    private final MemorySegment memory;
    private final long address;
    private final int workers;

    /** What was there when it was last cleared. Only workers write their own counts. */
    private final long[] cleared;

    public ChainCounter(int size, int workers) {
        this.size = size;
        cleared = new long[2 * size];
        workerBytes = (long) size * ENTRY_BYTES + PADDING;
        memory = Arena.ofAuto().allocate(workerBytes * workers, Long.BYTES);
        address = memory.address();
        this.workers = workers;
    }

    @MayFault
    @SuppressWarnings("ReachabilityFenceUsage") // No access here throws.
    public void add(Context context, @Ip long packet, long index) {
        if (index < 0 || index >= size) {
            context.fault(Fault.NO_SUCH_INDEX);
        } else {
            long at = Addresses.small(
                    address + Objects.checkIndex(context.worker(), workers) * workerBytes + index * ENTRY_BYTES);
            long bytes = Fields.length(packet);
            increase(at, 1);
            increase(at + Long.BYTES, bytes);
            Reference.reachabilityFence(this);
        }
    }

    private static void increase(long at, long amount) {
        Addresses.LONG.set(Addresses.ALL, at, (long) Addresses.LONG.get(Addresses.ALL, at) + amount);
    }

    public long packets(int index) {
        return sum((long) index * ENTRY_BYTES) - cleared[2 * index];
    }

    public long bytes(int index) {
        return sum((long) index * ENTRY_BYTES + Long.BYTES) - cleared[2 * index + 1];
    }

    public void clear() {
        Arrays.setAll(cleared, word -> sum((long) word * Long.BYTES));
    }

    private long sum(long first) {
        VarHandle.acquireFence();
        long sum = 0;
        for (long at = first; at < memory.byteSize(); at += workerBytes) {
            sum += memory.get(JAVA_LONG, at);
        }
        return sum;
    }

    /** Control thread. Adds what was counted elsewhere. */
    public void credit(int index, long packets, long bytes) {
        cleared[2 * index] -= packets;
        cleared[2 * index + 1] -= bytes;
    }

    /** Before any worker has this one. */
    public void continueFrom(ChainCounter old) {
        for (int index = 0; index < Math.min(size, old.size); index++) {
            credit(index, old.packets(index), old.bytes(index));
        }
    }
}
