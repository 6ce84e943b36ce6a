package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.LoadRun;
import dev.gatun.acceptance.harness.Patience;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogReader;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** {@code gatun load} from end to end. */
class LoadTest {
    private static final String BRIEF = "trial: 50ms\nwarm_up: 100ms\nmax_trials: 6\nprecision: 10%\n";

    private final Site site = new Site();
    private final LoadRun run = new LoadRun(site);

    @AfterEach
    void close() throws IOException {
        site.close();
    }

    @Test
    void theQuickExampleStandsAlone() throws Exception {
        Child load = site.local.gatun("load " + Site.ROOT + "/examples/load/quick.yaml --out out");
        assertThat(load.output())
                .contains("End-78B-2sid-1flow", "H.Encaps-78B-2sid-1flow", "End.AD-78B-2sid-1flow", "PDR Mpps")
                .containsPattern("range +sd +PDR");
        assertThat(load.err()).containsPattern("\\d+% done, about \\d:\\d\\d left");
        Json report = run.report();
        assertThat(report.number("format_version")).isEqualTo(1);
        assertThat(report.text("complete")).isEqualTo("true");
        assertThat(report.number("hardware/cores")).isPositive();
        Map<String, Long> samples = new HashMap<>();
        for (Json result : report.at("results").items()) {
            assertThat(result.at("pdr/repeats").items()).hasSize(2);
            assertThat((double) result.number("mrr/stdev_pps"))
                    .isCloseTo(
                            (result.number("mrr/max_pps") - result.number("mrr/min_pps")) / Math.sqrt(2), within(2.0));
            assertThat(result.number("pdr/pps")).isPositive().isGreaterThanOrEqualTo(result.number("ndr/pps"));
            result.at("latency")
                    .items()
                    .forEach(latency -> samples.put(
                            result.text("name") + "@" + latency.number("percent_of_pdr"), latency.number("samples")));
        }
        assertThat(samples).hasSize(9).doesNotContainValue(0L);
        try (HistogramLogReader log =
                new HistogramLogReader(site.file("out/latency.hlog").toFile())) {
            while (log.hasNext()) {
                Histogram histogram = (Histogram) log.nextIntervalHistogram();
                assertThat(samples.remove(histogram.getTag())).isEqualTo(histogram.getTotalCount());
            }
        }
        assertThat(samples).isEmpty();
        String page = run.render("out/report.html");
        assertThat(page.split("<svg", -1)).hasSize(1 + 7);
        assertThat(page).contains("Delivered, %", "99.9%", "No-drop rate").containsPattern(", sd [\\d.]+\\)");
    }

    @Test
    void makesItsOwnVethsAndLeavesNone() throws Exception {
        Host host = site.router();
        run.start(host, BRIEF + "behaviours: [End.AD.back, End.DX4]\nframes: imix\nflows: 100\nrepeats: 1\nlink: veth")
                .exits(0);
        assertThat(run.report().at("results").items()).hasSize(2).allMatch(result -> result.number("mrr/pps") > 0);
        assertThat(host.run("ip -o link").lines()).hasSize(1);
    }

    @Test
    void goesFromAServiceToAVrfAChainAndASwitchInOneRun() throws Exception {
        site.withQuickStarts();
        site.write("pass.chain", "seen = counter()\ndef main():\n    seen.add()\n");
        run.start(site.local, BRIEF + """
                behaviours: [End.AD.loop, End.DT46.vrf]
                age: 1
                repeats: 1
                max_rate: 20 kpps
                programs:
                  wire: {file: %s/examples/p4/l2fwd.p4, ports: [0, 1], behaviours: IPv4}
                  mine: {file: pass.chain, behaviours: End, at: sid}
                """.formatted(Site.ROOT)).exits(0);
        assertThat(run.report().at("results").items())
                .allMatch(result -> result.number("mrr/pps") > 0)
                .map(result -> result.text("name"))
                .containsExactly(
                        "End.AD.loop-78B-2sid-1flow-age1s",
                        "End.DT46.vrf-78B-2sid-1flow",
                        "IPv4+wire-64B-1flow",
                        "End+mine-78B-2sid-1flow");
    }

    private Child startALongRun() throws Exception {
        Child load = run.start(site.local, BRIEF + "behaviours: End\nrepeats: 100\nlatency_trial: 1h");
        Patience.await("a first repeat", () -> !load.isAlive() || Files.exists(site.file("out/report.json")));
        return load;
    }

    private static ProcessHandle forwarderOf(Child load) {
        return ProcessHandle.of(load.pid()).orElseThrow().children().findFirst().orElseThrow();
    }

    @Test
    void anInterruptKeepsWhatIsFinished() throws Exception {
        site.withQuickStarts();
        Child load = startALongRun();
        ProcessHandle forwarder = forwarderOf(load);
        load.signal("INT").exits(1);
        assertThat(load.out()).contains("End-78B-2sid-1flow");
        assertThat(run.report().text("stopped_because")).isEqualTo("interrupted");
        assertThat(run.report().number("results/0/mrr/pps")).isPositive();
        assertThat(forwarder.isAlive()).isFalse();
    }

    @Test
    void aDeadForwarderEndsTheRun() throws Exception {
        site.withQuickStarts();
        Child load = startALongRun();
        forwarderOf(load).destroyForcibly();
        assertThat(load.exits(1).err()).contains("gatun: the forwarder ended with status 137");
        assertThat(run.report().text("complete")).isEqualTo("false");
    }

    @Test
    void theForwarderDoesNotOutliveAKilledRun() throws Exception {
        site.withQuickStarts();
        Child load = startALongRun();
        Path status = Path.of("/proc/" + forwarderOf(load).pid() + "/cmdline");
        load.signal("KILL");
        Patience.await("the forwarder's end", () -> !Files.exists(status) || Files.readAllBytes(status).length == 0);
        assertThat(run.report().number("results/0/mrr/pps")).isPositive();
    }

    @Test
    void namesWhatKeepsItFromStarting() throws Exception {
        site.withQuickStarts();
        assertThat(run.start(site.local, "behaviours: End\ntrail: 1s").exits(2).err())
                .startsWith("x.yaml:2: unknown key \"trail\"; did you mean \"trial\"?");
        assertThat(run.start(site.local, "behaviours: End\ndevice:\n  commands: ip route add 10/8 dev nowhere")
                        .exits(2)
                        .err())
                .contains("x.yaml: commands of the device", "nowhere");
        assertThat(site.file("out")).doesNotExist();
        try (ServerSocket mute = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            String trex = "behaviours: End\ndevice: {external: any}\ngenerator: {trex: '127.0.0.1:"
                    + mute.getLocalPort() + "'}";
            assertThat(run.start(site.local, trex).exits(1).err())
                    .contains("TRex at 127.0.0.1:" + mute.getLocalPort() + " did not answer");
        }
        assertThat(run.start(site.local, "behaviours: End\ndevice: {commands: ip -6 route add blackhole fc00:2::1}")
                        .exits(1)
                        .err())
                .contains("frames do not come back", "blackhole");
        assertThat(site.file("out/report.json")).doesNotExist();
    }

    @Test
    void comparesStoredReportsOfTheFirstFormat() throws Exception {
        String stored = Site.ROOT + "/tests/acceptance/src/test/resources/load-report-1.json";
        site.write(
                "half.json",
                Pattern.compile("(?<=pps\" : )\\d+")
                        .matcher(Files.readString(Path.of(stored)))
                        .replaceAll(pps -> Long.toString(Long.parseLong(pps.group()) / 2)));
        assertThat(site.local
                        .gatun("load --compare " + stored + " half.json --out out")
                        .output())
                .containsPattern("IPv6-78B-1flow .* 0\\.50 .* 0\\.50 .* 0\\.50 ");
        assertThat(run.render("out/comparison.html")).contains("A: IPv6-78B-1flow", "B: IPv6-78B-1flow");
        site.write(
                "unsteady.json", Files.readString(Path.of(stored)).replaceAll("(?<=\"max_pps\" : )\\d+", "900000000"));
        assertThat(site.local
                        .gatun("load --compare " + stored + " unsteady.json --out unsteady")
                        .output())
                .contains("IPv6-78B-1flow: the repeats disagree");
        assertThat(run.render("unsteady/comparison.html")).contains("IPv6-78B-1flow: the repeats disagree");
        site.write("later.json", "{\"format_version\": 2}");
        assertThat(site.local
                        .gatun("load --compare later.json half.json")
                        .exits(2)
                        .err())
                .contains("later.json: format version 2");
    }
}
