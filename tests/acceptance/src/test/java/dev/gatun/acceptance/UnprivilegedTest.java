package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What works without root, a NIC or hugepages. */
class UnprivilegedTest {
    @AutoClose
    private final Site site = new Site();

    @Test
    void theDemoMeasuresTheInjectedLoss() throws Exception {
        assertThat(site.unprivileged("demo --duration 1s").output())
                .contains("Mpps", "The measured loss equals the injected loss in every block.", "HdrHistogram", "p99");
    }

    @Test
    void replayForwardsACapture() throws Exception {
        site.withQuickStarts();
        Offline.writeInput(site, Offline.FRAME);
        site.write("a.conf", Offline.ROUTING);

        site.unprivileged("replay a.conf --in in=in.pcap --out replayed").exits(0);

        assertThat(Json.parse(Files.readString(site.file("replayed/stats.json")))
                        .number("ports/out/tx"))
                .isEqualTo(1);
    }

    @Test
    void runStopsByItselfAfterItsDuration() throws Exception {
        Offline.writeInput(site, Offline.FRAME);
        site.write("a.conf", Offline.CONFIG);

        assertThat(site.unprivileged("run a.conf --socket a.sock --duration 200ms --stats a.json")
                        .output())
                .startsWith("ready");

        assertThat(Json.parse(Files.readString(site.file("a.json"))).number("buffers_in_use"))
                .isZero();
    }

    @Test
    void benchPrintsEachWorkloadBesideTheFloor() throws Exception {
        String table = site.unprivileged("bench --duration 200ms").output();

        assertThat(table).contains("ns/packet", "Mpps", "floors");
        for (String workload : List.of("floor", "IPv6", "End", "End.DT6", "H.Encaps", "End.AD in", "End.AD back")) {
            assertThat(table).containsPattern("(?m)^" + Pattern.quote(workload) + " +\\d+ +\\d+\\.\\d+ ");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            flows  | all, mixed
            scale  | End.AD back, 1000 services
            chains | flood guard, as a script
            p4 --only ACL --only FIB --only nat | L2/L3, ACL of 1,000
            """)
    void benchRunsEachSuite(String suite, String workload) throws Exception {
        site.withQuickStarts();
        assertThat(site.unprivileged("bench --duration 100ms --suite " + suite).output())
                .contains(workload);
    }

    @Test
    void benchRefusesAnUnknownSuiteAndAFolderWithoutVpp() throws Exception {
        site.withQuickStarts();
        assertThat(site.local.gatun("bench --suite fast").exits(2).err()).contains("--suite takes one of");
        assertThat(site.local.gatun("bench --vpp .").exits(2).err()).contains("there is no program");
        assertThat(site.local.gatun("bench --suite p4 --swx .").exits(2).err()).contains("there is no program");
        assertThat(site.local.gatun("bench --swx .").exits(2).err()).contains("needs --suite p4");
    }
}
