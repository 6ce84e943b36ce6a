package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Browser;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * Two live forwarders, and between them a Linux router whose nftables drops at random.
 *
 * <pre>
 * alice --- a  west  core --- lossy --- core  east  b --- bob
 * </pre>
 */
class MeasurementTest {
    /** It must stay text in the page, the labels and the file. */
    private static final String NAME = "<img src=x> \"web\"";

    private static final String NODE = """
            port add core af_packet core
            ip addr add fd00:HERE::1/64 dev core
            ip addr add fc00:HERE::1/128 dev lo
            ip -6 route add fc00::/16 via fd00:HERE::2
            ip -6 route add fc00:HERE::e encap seg6local action End dev core
            ip -6 route add fc00:HERE::100 encap seg6local action End.DT6 table main dev core
            ip -6 route add fc00:HERE::200 encap seg6local action End.OP dev core
            ip -6 route add 2001:db8:THERE::/64 encap seg6 mode encap segs fc00:THERE::e,fc00:THERE::100 dev core
            monitor add 'NAME' segs fc00:THERE::e,fc00:THERE::100 ingress query fc00:THERE::200 reverse back
            monitor add back segs fc00:HERE::e,fc00:HERE::100 egress reverse 'NAME'
            stamp reflector
            stamp add path to fc00:THERE::1 segs fc00:THERE::e
            """;
    /** Marked packets are counted as they are dropped. Queries and probes are dropped too, and are not. */
    private static final String RULES = """
            table ip6 lossy {
                counter to-a { }
                counter to-b { }
                chain forward {
                    type filter hook forward priority 0;
                    ip6 dscp { 1, 3 } ip6 daddr fc00:a::/32 numgen random mod 11 == 0 counter name to-a drop
                    ip6 dscp { 1, 3 } ip6 daddr fc00:b::/32 numgen random mod 17 == 0 counter name to-b drop
                    ip6 dscp 0 numgen random mod 20 == 0 drop
                }
            }
            """;

    private final Site site = new Site();

    @AfterEach
    void cleanUp() throws IOException {
        site.close();
    }

    @Test
    void scapyGetsRightAnswersFromTheReflector() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.forward("stamp reflector");
        for (String address : List.of("2001:db8:a::1", "192.0.2.1")) {
            assertThat(line.alice()
                            .start(
                                    "/usr/bin/python3",
                                    Site.ROOT + "/tests/acceptance/src/test/python/stamp_client.py",
                                    address)
                            .output())
                    .contains("44 bytes answered", "228 bytes answered");
        }
        gatun.stop();
    }

    @Test
    void reportedLossEqualsWhatNftablesDroppedAndIsShownEverywhere() throws Exception {
        Host alice = site.host();
        Host bob = site.host();
        Host lossy = site.host();
        Host west = join(alice, lossy, "a");
        Host east = join(bob, lossy, "b");
        site.write("lossy.nft", RULES);
        lossy.run("sysctl -w net.ipv6.conf.all.forwarding=1; nft -f lossy.nft");
        site.write(
                "prometheus.yml",
                "scrape_configs: [{job_name: gatun, scrape_interval: 1s, static_configs: [{targets: ['127.0.0.1:9100']}]}]");
        west.run("ip link set lo up");
        west.shell(
                        "exec prometheus --config.file prometheus.yml --storage.tsdb.path data --web.listen-address 127.0.0.1:9090")
                .awaitText("Server is ready");
        Gatun egress = east.forward("east", Line.bobSide("af_packet") + node("b", "a"));
        Gatun ingress = west.forward(
                "west", Line.aliceSide("af_packet") + node("a", "b"), "--metrics 9100 --measurements results.jsonl");
        awaitWholeBlock();

        long first = Instant.now().getEpochSecond();
        alice.shell("ping -q -i 0.005 -w 32 " + Line.BOB).exits(0);
        long last = Instant.now().getEpochSecond() + 1;
        await(
                "every block's result",
                () -> results(NAME, first, last).size() > last - first
                        && results("back", first, last).size() > last - first);

        for (List<String> direction : List.of(List.of(NAME, "to-b"), List.of("back", "to-a"))) {
            List<Json> blocks = results(direction.getFirst(), first, last);
            long dropped = Json.parse(lossy.run("nft -j list counter ip6 lossy " + direction.getLast()))
                    .number("nftables/1/counter/packets");
            assertThat(blocks.stream().mapToLong(block -> block.number("loss")).sum())
                    .isEqualTo(dropped);
            assertThat(blocks.stream().filter(block -> block.number("sent") > 0))
                    .hasSizeGreaterThanOrEqualTo(30);
            assertThat(dropped).isPositive();
        }
        assertThat(ingress.ask("show monitors")).contains(" loss ", "round trip");
        assertThat(west.gatun("top --socket west.sock -n 1").output()).contains(NAME, "STAMP session");
        checkDashboard(west, alice);
        checkPage(west);
        ingress.stop();
        egress.stop();
    }

    @Test
    void aStallOrATakeOverAtEitherEndIsNeverReportedAsLoss() throws Exception {
        site.withQuickStarts();
        Host alice = site.host();
        Host between = site.host();
        Host west = join(alice, between, "a");
        Host east = join(site.host(), between, "b");
        between.run("sysctl -w net.ipv6.conf.all.forwarding=1");
        Gatun egress = east.forward("east", Line.bobSide("af_packet") + node("b", "a"));
        Gatun ingress =
                west.forward("west", Line.aliceSide("af_packet") + node("a", "b"), "--measurements results.jsonl");
        alice.shell("exec ping -q -i 0.005 -w 280 " + Line.BOB);
        awaitWholeBlock();

        // From just before a block ends until it has been closed.
        Thread.sleep(1970 - System.currentTimeMillis() % 1000);
        site.local.run("kill -STOP %1$d; sleep 0.55; kill -CONT %1$d"
                .formatted(egress.process().pid()));
        await(
                "the stall's account",
                () -> Files.readString(site.file("results.jsonl")).contains("gap"));

        east.takeOver(egress);
        west.takeOver(ingress, "--measurements results.jsonl");

        long after = Instant.now().getEpochSecond();
        await(
                "a whole block again",
                () -> results("back", after, Long.MAX_VALUE).stream().anyMatch(block -> block.has("loss")));
        for (String monitor : List.of(NAME, "back")) {
            assertThat(results(monitor, 0, Long.MAX_VALUE))
                    .anyMatch(block -> block.has("unknown"))
                    .filteredOn(block -> block.has("loss"))
                    .anyMatch(block -> block.number("sent") > 0)
                    .allMatch(block -> block.number("loss") == 0);
        }
    }

    private Host join(Host host, Host lossy, String side) throws Exception {
        Host router = site.router();
        router.cable(side, host, "eth0");
        router.cable("core", lossy, "to-" + side);
        host.run("ip addr add 2001:db8:X::2/64 dev eth0 nodad; ip route add ::/0 via 2001:db8:X::1".replace("X", side));
        lossy.run("ip addr add fd00:X::2/64 dev to-X nodad; ip route add fc00:X::/32 via fd00:X::1".replace("X", side));
        return router;
    }

    private static String node(String here, String there) {
        return NODE.replace("THERE", there).replace("HERE", here).replace("NAME", NAME);
    }

    private void awaitWholeBlock() throws Exception {
        await(
                "a whole block",
                () -> results("back", 0, Long.MAX_VALUE).stream()
                        .anyMatch(block -> block.value().toString().contains("received=")));
    }

    private List<Json> results(String monitor, long first, long last) throws IOException {
        List<Json> blocks = new ArrayList<>();
        String text = Files.readString(site.file("results.jsonl"));
        for (String line : text.substring(0, text.lastIndexOf('\n') + 1).lines().toList()) {
            Json result = Json.parse(line);
            assertThat(result.number("version")).isOne();
            long block = result.number("start_ms") / 1000;
            if (result.text("name").equals(monitor) && block >= first && block <= last) {
                blocks.add(result);
            }
        }
        return blocks;
    }

    private void checkDashboard(Host west, Host alice) throws Exception {
        // So that the panel of drops has something to show.
        alice.shell("ping -c 1 -W 1 3fff::1").status();
        Json dashboard = Json.parse(Files.readString(Site.ROOT.resolve("docker/grafana/gatun.json")));
        for (Json panel : dashboard.at("panels").items()) {
            for (Json target : panel.at("targets").items()) {
                String query = target.text("expr").replace("$instance", ".*").replace("$__rate_interval", "5m");
                await(
                        query,
                        () -> west.start("promtool", "query", "instant", "http://127.0.0.1:9090", query)
                                .output()
                                .matches("(?s).*=> \\d.*"));
            }
        }
        String metrics =
                "python3 -c 'import urllib.request as u; print(u.urlopen(\"http://127.0.0.1:9100/metrics\").read().decode(), end=\"\")'";
        assertThat(west.run("no_proxy='*' " + metrics + " | promtool check metrics 2>&1"))
                .isBlank();
    }

    private void checkPage(Host west) throws Exception {
        assertThat(Browser.dom(west))
                .contains(
                        "&lt;img src=x&gt; \"web\"",
                        "<rect class=\"loss\"",
                        "<path class=\"p50\" d=\"M",
                        "<td>End.OP</td>",
                        "<td>no-route</td>",
                        "<td>core</td>",
                        "Live, ")
                .doesNotContain("<img", "NaN", "undefined");
        Browser.screenshot(west, "status-page.png");
    }
}
