package dev.gatun.p4tables;

import dev.gatun.p4externs.Chunks;
import dev.gatun.p4externs.KeyHash;
import java.util.stream.Stream;

/**
 * Tuple space search, for ternary, range and optional keys. A tuple is a hash table under one mask. It may hold any rule
 * whose own mask has all of those bits, so rules with similar masks share a tuple and a probe (Daly et al., TupleMerge).
 */
final class Tuples implements Matcher {
    private final RuleLayout layout;
    private final Tuple[] highestFirst;

    static final class Tuple {
        private final long[] mask;

        /** Each holds the rows of its rules, the best first. */
        private final Chunks<int[]> buckets;

        private final int lastBucket;

        /** None of its rules has a higher one. */
        private final long priority;

        Tuple(long[] mask, Chunks<int[]> buckets, int lastBucket, long priority) {
            this.mask = mask;
            this.buckets = buckets;
            this.lastBucket = lastBucket;
            this.priority = priority;
        }
    }

    Tuples(RuleLayout layout, Stream<Tuple> tuples) {
        this.layout = layout;
        highestFirst = tuples.sorted((first, second) -> Long.compare(second.priority, first.priority))
                .toArray(Tuple[]::new);
    }

    /** Most keys have one or two words, which need no loop. */
    static int hash(long[] mask, long[] words, int keyAt) {
        long hash = KeyHash.add(KeyHash.SEED, words[keyAt] & mask[0]);
        if (mask.length > 1) {
            hash = KeyHash.add(hash, words[keyAt + 1] & mask[1]);
            for (int i = 2; i < mask.length; i++) {
                hash = KeyHash.add(hash, words[keyAt + i] & mask[i]);
            }
        }
        return KeyHash.finish(hash);
    }

    @Override
    public int find(long[] rows, long[] words, int keyAt) {
        int best = Rows.NONE;
        for (Tuple tuple : highestFirst) {
            if (best != Rows.NONE && tuple.priority < layout.priority(rows, best)) {
                break;
            }
            int[] bucket = tuple.buckets.get(hash(tuple.mask, words, keyAt) & tuple.lastBucket);
            for (int at = 0; bucket != null && at < bucket.length; at++) {
                int row = bucket[at];
                if (layout.matches(rows, row, words, keyAt)) {
                    if (best == Rows.NONE || layout.compare(rows, row, rows, best) > 0) {
                        best = row;
                    }
                    break;
                }
            }
        }
        return best;
    }
}
