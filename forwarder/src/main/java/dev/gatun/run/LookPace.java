package dev.gatun.run;

import java.util.concurrent.TimeUnit;

/** How often one thread looks at the links. */
final class LookPace {
    private static final long SHORTEST_PAUSE_NS = TimeUnit.MILLISECONDS.toNanos(4);

    /** Some drivers ask their firmware, so the pause grows until asking takes no more than this share of the time. */
    private static final int PAUSE_PER_COST = 50;

    private long leastCostNs;

    /** The nanoseconds until the next look, after one that took so long. */
    long pauseAfter(long costNs) {
        // A look that has lost its core says nothing of the next one.
        leastCostNs = Math.min(costNs, 2 * leastCostNs + 1000);
        return Math.max(SHORTEST_PAUSE_NS, PAUSE_PER_COST * leastCostNs);
    }
}
