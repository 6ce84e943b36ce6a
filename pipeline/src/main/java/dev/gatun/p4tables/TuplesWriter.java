package dev.gatun.p4tables;

import dev.gatun.p4model.Masks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes {@link Tuples}, and chooses a tuple for each rule so that there are few tuples and no long buckets.
 * Where the tuples are many for their rules, a snapshot is a {@link Sieve} of those rules instead.
 */
final class TuplesWriter implements MatcherWriter {
    /** Comparing this many rules costs about as much as probing another tuple or two. */
    private static final int CROWDED = 8;

    /** With more tuples than this, the masks are taken to be scattered, not made of prefixes. */
    private static final int MANY_TUPLES = 64;

    /** A tuple takes so many bits of a scattered mask at a time: few enough that many other masks have them too. */
    private static final int SAMPLED_BITS = 4;

    /** A probe of a tuple costs about as much as so many rules do in a {@link Sieve}. */
    private static final int RULES_PER_PROBE = 4096;

    private final RuleLayout layout;
    private final Rows rows;
    private int size;

    /** Null unless the last snapshot was a sieve, and has not changed too much since. */
    private @Nullable SieveWriter sieve;

    /** All the bits that the keys have. */
    private final long[] keyBits;

    /** The longest masks first, as they spread rules best. */
    private final List<TupleWriter> tuples = new ArrayList<>();

    TuplesWriter(KeyLayout keys, int dataWords) {
        layout = new RuleLayout(keys);
        rows = new Rows(layout.words, dataWords);
        keyBits = keys.packing.pack(
                keys.keys.stream().map(key -> Masks.ones(key.field().width())).toList());
    }

    @Override
    public Rows rows() {
        return rows;
    }

    @Override
    public long[] key(Pattern pattern) {
        return layout.rule(pattern);
    }

    @Override
    public int get(Pattern pattern) {
        long[] rule = layout.rule(pattern);
        TupleWriter holder = holder(pattern, rule);
        return holder == null ? Rows.NONE : holder.row(rule);
    }

    @Override
    public void put(Pattern pattern, int row) {
        long[] rule = layout.rule(pattern);
        TupleWriter tuple = holder(pattern, rule);
        if (tuple == null) {
            tuple = choose(pattern, rule);
            size++;
            changeSieve(writer -> writer.add(row));
        } else {
            tuple.remove(row);
            if (sieve != null) {
                sieve.replace(row);
            }
        }
        tuple.add(row);
    }

    @Override
    public void remove(Pattern pattern) {
        long[] rule = layout.rule(pattern);
        TupleWriter tuple = Objects.requireNonNull(holder(pattern, rule));
        int row = tuple.row(rule);
        tuple.remove(row);
        size--;
        changeSieve(writer -> writer.remove(row));
        if (tuple.isEmpty()) {
            tuples.remove(tuple);
        }
    }

    private void changeSieve(Consumer<SieveWriter> change) {
        if (sieve != null) {
            change.accept(sieve);
            sieve = sieve.isWornOut() ? null : sieve;
        }
    }

    @Override
    public Matcher snapshot() {
        // A sieve stays until it is worn out, so that a table on the boundary does not get a new one with every other
        // commit.
        if (sieve == null && tuples.size() > 1 + size / RULES_PER_PROBE) {
            sieve = new SieveWriter(
                    layout,
                    rows,
                    keyBits,
                    tuples.stream().flatMapToInt(TupleWriter::all).toArray());
        }
        return sieve != null
                ? sieve.snapshot()
                : new Tuples(layout, tuples.stream().map(TupleWriter::snapshot));
    }

    private @Nullable TupleWriter holder(Pattern pattern, long[] rule) {
        for (TupleWriter tuple : tuples) {
            if (tuple.canHold(pattern) && tuple.row(rule) != Rows.NONE) {
                return tuple;
            }
        }
        return null;
    }

    private TupleWriter choose(Pattern pattern, long[] rule) {
        for (TupleWriter tuple : tuples) {
            if (tuple.canHold(pattern) && (tuple.crowd(rule) < CROWDED || Arrays.equals(tuple.mask, pattern.mask))) {
                return tuple;
            }
        }
        long[] mask = shortestFirst(pattern.mask)
                .filter(coarse -> tuples.stream().noneMatch(tuple -> Arrays.equals(tuple.mask, coarse)))
                .findFirst()
                .orElseThrow();
        TupleWriter made = new TupleWriter(layout, rows, mask);
        tuples.add(made);
        tuples.sort(Comparator.comparingInt(tuple -> -Pattern.bits(tuple.mask)));
        return made;
    }

    /** The masks that a new tuple for a rule could have. A longer one is for when the shorter ones' tuples are crowded. */
    private Stream<long[]> shortestFirst(long[] mask) {
        long[] bytes = coarsen(mask, Byte.SIZE);
        return tuples.size() > MANY_TUPLES
                ? Stream.of(bytes, sample(mask, bytes), sample(mask, sample(mask, bytes)), mask)
                : Stream.of(bytes, coarsen(mask, Byte.SIZE / 2), mask);
    }

    /** A part of a mask, with the highest of its other bits. */
    private static long[] sample(long[] mask, long[] part) {
        long[] sample = part.clone();
        for (int i = 0, wanted = SAMPLED_BITS; i < mask.length; i++) {
            for (; wanted > 0 && sample[i] != mask[i]; wanted--) {
                sample[i] |= Long.highestOneBit(mask[i] & ~sample[i]);
            }
        }
        return sample;
    }

    /** Keeps the groups of so many bits that the mask has in full. */
    private long[] coarsen(long[] mask, int grain) {
        long[] coarse = new long[mask.length];
        for (int i = 0; i < mask.length; i++) {
            for (long group = (1L << grain) - 1; group != 0; group <<= grain) {
                coarse[i] |= (group & keyBits[i] & ~mask[i]) == 0 ? group & mask[i] : 0;
            }
        }
        return coarse;
    }
}
