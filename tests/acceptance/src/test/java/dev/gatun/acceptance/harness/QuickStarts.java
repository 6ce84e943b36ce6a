package dev.gatun.acceptance.harness;

import java.nio.file.Files;
import java.nio.file.Path;

/** JVM options with which a forwarder starts in a third of the processor time, and forwards more slowly. */
final class QuickStarts {
    private static final String SMALL_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:+UseCompressedOops -Xmn80m";

    /** A command with other jars, such as {@code ctl}, cannot use the cache and would say so. */
    static final String OPTIONS = SMALL_JVM + " -Xlog:aot=off:stderr -XX:AOTCache=" + cacheClassesOfAStart();

    private QuickStarts() {}

    /** It holds only what every start loads, so a class that a worker is the first to need still shows. */
    private static Path cacheClassesOfAStart() {
        try (Site site = new Site()) {
            // Not in the checkout, whose path may have a space, at which the launcher splits its options.
            Path cache = Files.createTempFile("gatun-test", ".aot");
            cache.toFile().deleteOnExit();
            site.write("a.conf", "port add idle vdev net_null0,no-rx=1\n");
            site.local.run("GATUN_JAVA_OPTS='" + SMALL_JVM + " -XX:AOTCacheOutput=" + cache
                    + "' \"$0\" run a.conf --socket a.sock --duration 10ms");
            return cache;
        } catch (Exception failure) {
            throw new IllegalStateException("a forwarder did not start", failure);
        }
    }
}
