package dev.gatun.acceptance.harness;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Waits for conditions. The limit is only there to end a test that has failed, so it suits a loaded machine. */
public final class Patience {
    static final Duration LIMIT = Duration.ofSeconds(Long.getLong("gatun.patience", 150));

    private Patience() {}

    /** A condition that is dear to ask, such as one that starts a JVM, is asked less often. */
    public static void await(String what, Callable<Boolean> condition) throws Exception {
        long deadlineNs = System.nanoTime() + LIMIT.toNanos();
        for (long askedNs = System.nanoTime(); !condition.call(); askedNs = System.nanoTime()) {
            if (System.nanoTime() > deadlineNs) {
                throw new AssertionError("gave up waiting for " + what);
            }
            Thread.sleep(Math.clamp(TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - askedNs), 25, 500));
        }
    }
}
