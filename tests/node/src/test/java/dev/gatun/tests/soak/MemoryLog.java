package dev.gatun.tests.soak;

import dev.gatun.tests.soak.Growth.Gauge;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The process's memory over a soak, each time after a full collection. */
final class MemoryLog {
    private final Growth growth = new Growth(
            new Gauge("heap", " MB", 1),
            new Gauge("classes", " MB", 1),
            new Gauge("resident", " MB", 16),
            new Gauge("descriptors", "", 2));

    String sample() throws IOException {
        System.gc();
        double heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
        double classes = ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getName().equals("Metaspace"))
                .map(MemoryPoolMXBean::getUsage)
                .mapToLong(usage -> usage.getUsed())
                .sum();
        String status = Files.readString(Path.of("/proc/self/status"));
        double resident = 1024.0 * Long.parseLong(status.replaceAll("(?s).*VmRSS:\\s*(\\d+).*", "$1"));
        try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
            return growth.add(heap / 1e6, classes / 1e6, resident / 1e6, (double) open.count());
        }
    }

    /** The first third is left to the JIT compiler. */
    String checkFlat() {
        return growth.checkFlatSince(Growth.Third.MIDDLE, 9);
    }
}
