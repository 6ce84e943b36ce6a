package dev.gatun.acceptance.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.tests.soak.Growth;
import dev.gatun.tests.soak.Growth.Gauge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What each generation of the forwarder holds, and what those before it have left behind. */
final class Footprints {
    private final Growth growth = new Growth(
            new Gauge("heap", " MB", 1),
            new Gauge("resident", " MB", 64),
            new Gauge("descriptors", "", 2),
            new Gauge("threads", "", 4),
            new Gauge("files", "", 0));

    private final Site site;
    private final Host router;

    Footprints(Site site, Host router) {
        this.site = site;
        this.router = router;
    }

    String sample(Gatun gatun) throws Exception {
        String pid = Long.toString(gatun.process().pid());
        assertThat(site.local.run("ip netns pids " + router.name()).lines())
                .as("the router's processes")
                .containsExactly(pid);
        for (String port : List.of("a", "b", "spare", "to", "from")) {
            assertThat(router.run("ip -d link show dev " + port))
                    .as("the sockets that listen on %s", port)
                    .containsPattern("promiscuity [01] ");
        }
        return growth.add(
                liveHeapBytes(pid) / 1e6,
                gatun.residentBytes() / 1e6,
                (double) descriptors(gatun),
                (double) count(Path.of("/proc", pid, "task"), _ -> true),
                // Each command of the soak's own leaves its two outputs there.
                (double) count(site.file("."), name -> !name.matches("(out|err)\\d+|arrivals.*")));
    }

    private long liveHeapBytes(String pid) throws Exception {
        String histogram = site.local
                .start(System.getProperty("java.home") + "/bin/jcmd", pid, "GC.class_histogram")
                .output();
        return Long.parseLong(histogram.replaceFirst("(?s).*Total\\s+\\d+\\s+(\\d+).*", "$1"));
    }

    static long descriptors(Gatun gatun) throws IOException {
        return count(Path.of("/proc/" + gatun.process().pid() + "/fd"), _ -> true);
    }

    private static long count(Path folder, Predicate<String> counts) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(counts)
                    .count();
        }
    }

    String checkFlat() {
        return growth.checkFlatSince(Growth.Third.FIRST, 6);
    }
}
