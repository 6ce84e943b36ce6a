package dev.gatun.p4externs;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.packet.PerWorker;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/** A register's values. All threads read and write whole values, so none sees part of a write. Writers are numbered. */
sealed interface RegisterCells {
    VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);

    /** In place of where an expected value lies: write whatever the cell holds. */
    int ANY = -1;

    void read(int cell, long[] to, int at);

    /** Returns false, and writes nothing, if the cell does not hold the expected value. */
    boolean write(int writer, int cell, long[] from, int expectedAt, int at);

    static RegisterCells of(List<Field> fields, long[] initial, int size, int writers) {
        return fitWord(fields) ? new Narrow(fields, initial, size) : new Wide(initial, size, writers);
    }

    static long bytes(List<Field> fields, long size, int writers) {
        return Long.BYTES * (size + (fitWord(fields) ? 0 : (size + writers) * Field.words(fields)));
    }

    private static boolean fitWord(List<Field> fields) {
        return fields.stream().mapToLong(Field::width).sum() <= Long.SIZE;
    }

    /** All the fields lie side by side in one word. */
    final class Narrow implements RegisterCells {
        private final long[] values;
        private final long[] masks;
        private final int[] shifts;

        Narrow(List<Field> fields, long[] initial, int size) {
            masks = fields.stream()
                    .mapToLong(field -> Masks.ones(field.width()).longValue())
                    .toArray();
            shifts = new int[masks.length];
            for (int field = 1; field < masks.length; field++) {
                shifts[field] = shifts[field - 1] + fields.get(field - 1).width();
            }
            values = new long[size];
            Arrays.fill(values, pack(initial, 0));
        }

        @Override
        public void read(int cell, long[] to, int at) {
            long value = (long) WORD.getAcquire(values, cell);
            for (int field = 0; field < masks.length; field++) {
                to[at + field] = (value >>> shifts[field]) & masks[field];
            }
        }

        @Override
        public boolean write(int writer, int cell, long[] from, int expectedAt, int at) {
            if (expectedAt != ANY) {
                return WORD.compareAndSet(values, cell, pack(from, expectedAt), pack(from, at));
            }
            WORD.setRelease(values, cell, pack(from, at));
            return true;
        }

        private long pack(long[] from, int at) {
            long value = 0;
            for (int field = 0; field < masks.length; field++) {
                value |= (from[at + field] & masks[field]) << shifts[field];
            }
            return value;
        }
    }

    /**
     * A cell is a word, {@code version(32) buffer(32)}. A writer fills its spare buffer and swaps it for the cell's. A
     * reader tries again if the word changed meanwhile. So a thread that stops halfway holds up nobody.
     */
    final class Wide implements RegisterCells {
        private final int width;
        private final int writers;
        private final long[] cells;
        private final long[] buffers;
        private final long[] spares;

        Wide(long[] initial, int size, int writers) {
            this.writers = writers;
            width = initial.length;
            cells = LongStream.range(0, size).toArray();
            buffers = new long[(size + writers) * width];
            Arrays.setAll(buffers, at -> initial[at % width]);
            spares = PerWorker.array(writers, 1);
            for (int writer = 0; writer < writers; writer++) {
                spares[PerWorker.offset(writers, writer)] = (long) size + writer;
            }
        }

        @Override
        public void read(int cell, long[] to, int at) {
            long seen;
            do {
                seen = (long) WORD.getAcquire(cells, cell);
                System.arraycopy(buffers, (int) seen * width, to, at, width);
            } while (!isStill(cell, seen));
        }

        @Override
        public boolean write(int writer, int cell, long[] from, int expectedAt, int at) {
            int own = PerWorker.offset(writers, writer);
            long spare = spares[own];
            System.arraycopy(from, at, buffers, (int) spare * width, width);
            while (true) {
                long old = (long) WORD.getAcquire(cells, cell);
                int held = (int) old * width;
                if (expectedAt != ANY
                        && !Arrays.equals(buffers, held, held + width, from, expectedAt, expectedAt + width)) {
                    if (isStill(cell, old)) {
                        return false;
                    }
                } else if (WORD.compareAndSet(cells, cell, old, ((old >>> Integer.SIZE) + 1) << Integer.SIZE | spare)) {
                    spares[own] = (int) old;
                    return true;
                }
            }
        }

        /** Whether what was just read of a buffer was the cell's value. */
        private boolean isStill(int cell, long seen) {
            VarHandle.acquireFence();
            return seen == (long) WORD.getAcquire(cells, cell);
        }
    }
}
