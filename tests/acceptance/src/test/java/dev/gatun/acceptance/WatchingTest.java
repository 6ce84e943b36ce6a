package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Chain;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogReader;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Traces, captures, metrics and the latency log, each read by the tool that users have for it. */
class WatchingTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    @Test
    void aTraceExplainsEachStep() throws Exception {
        Line line = Chain.on(site);
        Gatun gatun = line.router().forward("router", Chain.CONFIG);
        line.alice().shell("exec ping -i 0.02 -w 300 " + Line.BOB).awaitText("icmp_seq");

        assertThat(gatun.ctl("trace 5 port a for 120s").output())
                .contains("packet 5 ", "in    port a", "seg6 mode encap", "End.AD", "out   port to");

        List<String> lines =
                gatun.ctl("--json trace 3 port from for 120s").output().lines().toList();
        assertThat(lines).hasSize(3);
        assertThat(Json.parse(lines.getFirst()).text("received/port")).isEqualTo("from");
        gatun.stop();
    }

    @Test
    void tsharkReadsACaptureWithTheReasonForEachDrop() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.forward("ip -6 route add blackhole 2001:db8:dead::/48");
        line.alice().shell("exec ping -i 0.02 -w 300 2001:db8:dead::1");
        line.alice().shell("exec ping -i 0.02 -w 300 " + Line.BOB).awaitText("icmp_seq");

        gatun.ctl("capture all.pcapng 100 for 120s").exits(0);
        gatun.ctl("capture drops.pcapng 20 drops port a for 120s").exits(0);

        String fields =
                " -T fields -e frame.interface_name -e frame.packet_flags_direction -e ipv6.dst -e frame.comment";
        assertThat(site.local.run("tshark -r all.pcapng" + fields))
                .hasLineCount(100)
                .contains("b\t0x00000002\t" + Line.BOB + "\t\n");
        assertThat(site.local.run("tshark -r drops.pcapng" + fields).lines())
                .hasSize(20)
                .allMatch(text -> text.contains("drop: "))
                .contains("a\t0x00000001\t2001:db8:dead::1\tdrop: blackhole");
        gatun.stop();
    }

    @Test
    void prometheusScrapesMetricsThatPromtoolAccepts() throws Exception {
        Gatun gatun = Offline.forward(site, "ip -6 route add fc00::e encap seg6local action End dev in", "--metrics 0");
        URI metrics = URI.create(gatun.process().out().replaceFirst("(?s).*metrics at (\\S+).*", "$1"));
        assertThat(metrics.getHost()).isEqualTo("127.0.0.1");
        site.write("prometheus.yml", """
                scrape_configs:
                  - {job_name: gatun, scrape_interval: 2s, static_configs: [{targets: ['%s']}]}
                """.formatted(metrics.getAuthority()));
        String address;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            address = "127.0.0.1:" + free.getLocalPort();
        }
        site.local
                .shell("exec prometheus --config.file prometheus.yml --storage.tsdb.path data --web.listen-address "
                        + address)
                .awaitText("Server is ready");

        String text = get(metrics);
        assertThat(text)
                .contains(
                        "gatun_sid_packets_total{",
                        "gatun_drops_total{",
                        "gatun_ring_fill_ratio{",
                        "gatun_jvm_pause_seconds_total{",
                        "gatun_latency_seconds_bucket{");
        assertThat(site.local.shell("promtool check metrics 2>&1").type(text).output())
                .isBlank();
        assertThat(get(metrics.resolve("/-/healthy")) + get(metrics.resolve("/-/ready")))
                .isEqualTo("ok\nok\n");
        await(
                "a scrape",
                () -> site.local
                        .run("sleep 0.5; promtool query instant http://" + address
                                + " 'gatun_port_tx_packets_total{port=\"out\"}'")
                        .contains("=> 1 "));
        gatun.stop();
    }

    private static String get(URI uri) throws Exception {
        try (HttpClient client = HttpClient.newHttpClient()) {
            HttpResponse<String> response =
                    client.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
            assertThat(response.statusCode()).isEqualTo(200);
            return response.body();
        }
    }

    @Test
    void hdrHistogramReadsTheLatencyLog() throws Exception {
        long samples =
                Offline.forward(site, "", "--latency-log latency.hlog").stop().number("latency/samples");

        long logged = 0;
        try (HistogramLogReader reader =
                new HistogramLogReader(site.file("latency.hlog").toFile())) {
            while (reader.nextIntervalHistogram() instanceof Histogram interval) {
                logged += interval.getTotalCount();
            }
        }
        assertThat(logged).isPositive().isEqualTo(samples);
    }
}
