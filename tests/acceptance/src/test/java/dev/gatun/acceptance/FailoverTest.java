package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Browser;
import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The four forwarders of {@code examples/failover}, with a bridge between north and the tail that can drop in silence. */
class FailoverTest {
    private static final String BOB = "2001:db8:b::2";
    private static final String HEAD_OPTIONS = "--metrics 9100";

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    private Host alice;
    private Host wire;
    private Host headHost;
    private Host northHost;
    private Gatun head;
    private Gatun north;

    private static String example(String node) throws IOException {
        return Files.readString(Site.ROOT.resolve("examples/failover/" + node + ".conf"));
    }

    private void build() throws Exception {
        alice = site.host();
        headHost = site.router();
        northHost = site.router();
        wire = site.router();
        Host southHost = site.router();
        Host tailHost = site.router();
        Host bob = site.host();
        headHost.cable("site", alice, "eth0");
        tailHost.cable("site", bob, "eth0");
        headHost.cable("north", northHost, "head");
        headHost.cable("south", southHost, "head");
        southHost.cable("tail", tailHost, "south");
        wire.cable("west", northHost, "tail");
        wire.cable("east", tailHost, "north");
        wire.run("""
                ip link add name bridge0 up type bridge; ip link set west master bridge0; ip link set east master bridge0
                nft 'add table bridge wire; add counter bridge wire lost; add chain bridge wire cross { type filter hook forward priority 0; }'
                """);
        alice.run("ip addr add 2001:db8:a::2/64 dev eth0 nodad; ip route add ::/0 via 2001:db8:a::1");
        bob.run("ip addr add 2001:db8:b::2/64 dev eth0 nodad; ip route add ::/0 via 2001:db8:b::1");
        north = northHost.forward("north", example("north"));
        southHost.forward("south", example("south"));
        // The way back is not what is tested, and on a loaded machine it must not fail by itself.
        tailHost.forward("tail", example("tail").replaceAll("(?m)^policy add back path main.*\n| probe fc00:1::1", ""));
        headHost.run("ip link set lo up");
        head = headHost.forward("head", example("head"), HEAD_OPTIONS);
        awaitPath("main");
    }

    private void awaitPath(String path) throws Exception {
        await("traffic on " + path, () -> head.ask("show policy gold").contains("active  path " + path));
    }

    private long packetsOn(int path) throws IOException {
        return head.show("stats").number("policies/0/paths/" + path + "/packets");
    }

    /** On a loaded machine all paths may look dead for a moment, so the packets may take a few tries. */
    private void assertCarries(int path) throws Exception {
        long before = packetsOn(path);
        await(
                "echoes by path " + path,
                () -> alice.shell("ping -c 5 -i 0.01 -W 1 " + BOB).status() == 0 && packetsOn(path) > before);
    }

    private void failAndMend(String cause, Callable<?> fail, Callable<?> mend) throws Exception {
        long seen = head.ask("events").lines().count();
        fail.call();
        awaitPath("backup");
        assertCarries(1);
        await(
                "an event that says " + cause,
                () -> head.ask("events").lines().skip(seen).anyMatch(line -> line.contains(cause)));
        mend.call();
        awaitPath("main");
        assertCarries(0);
    }

    private String drop(String which) throws Exception {
        return wire.run("nft 'add rule bridge wire cross " + which + " counter name lost drop'");
    }

    private String repair() throws Exception {
        return wire.run("nft flush chain bridge wire cross");
    }

    @Test
    void trafficLeavesEachKindOfFailureAndReturnsWithNoLoss() throws Exception {
        build();
        failAndMend("3 probes in a row had no answer", () -> drop(""), this::repair);
        failAndMend(
                "north: link down",
                () -> northHost.run("ip link set dev head down"),
                () -> northHost.run("ip link set dev head up"));
        failAndMend(
                "is down",
                () -> head.ask("route del fc00:2::/32"),
                () -> head.ask("route add fc00:2::/32 via fd00:12::2"));
        failAndMend(
                "is down",
                () -> north.process().signal("KILL"),
                () -> north = northHost.forward("north", example("north")));

        // From here on the tests count packets, so no stall of this machine may pass for a failure.
        head.ask(
                "policy replace gold path main preference 200 segs fc00:2::e,fc00:4::d6 probe fc00:4::1 misses 200 max-loss 1%\n"
                        + "policy replace gold path backup preference 100 segs fc00:3::e,fc00:4::d6 probe fc00:4::1 misses 200");
        leavesALossyPathAndSaysWhereItLoses();
        showsItEverywhere();
        repair();
        Child echoes = alice.traffic("echo", BOB, 10_000_000).awaitText("flowing");
        awaitPath("main");
        assertCarries(0);
        echoes.signal("TERM").exits(0);

        pingsAndTraces();
        aNewProcessKeepsTheBackup();
    }

    private void leavesALossyPathAndSaysWhereItLoses() throws Exception {
        awaitPath("main");
        long block = System.currentTimeMillis() / 1000 + 3;
        await(
                "whole blocks",
                () -> head.show("monitors").at("0/results").items().stream()
                        .anyMatch(result -> result.number("block") >= block));
        long before =
                Json.parse(wire.run("nft -j list counter bridge wire lost")).number("nftables/1/counter/packets");
        long reported = lostAfterNorth();
        // The probes are spared, so only the loss of the real traffic can tell.
        drop("ip6 dscp != 0 numgen inc mod 50 0");
        Child traffic = alice.shell("exec ping -q -i 0.002 -w 120 " + BOB);
        await("a degraded path", () -> head.ask("events").contains("of its traffic, over max-loss 1%"));
        traffic.signal("INT").status();

        long lost = Json.parse(wire.run("nft -j list counter bridge wire lost")).number("nftables/1/counter/packets")
                - before;
        await(lost + " lost after north", () -> lostAfterNorth() - reported == lost);
        drop("");
        awaitPath("backup");
    }

    private long lostAfterNorth() throws IOException {
        Json list = head.show("monitors").at("0/lists/0");
        return !list.has("spans")
                ? 0
                : list.at("spans").items().stream()
                        .filter(span -> span.text("from").equals("fc00:2::e"))
                        .mapToLong(span -> span.number("lost"))
                        .sum();
    }

    private void showsItEverywhere() throws Exception {
        await("a dead path", () -> head.ask("show policies").contains("had no answer"));
        String scrape =
                "python3 -c \"import urllib.request; print(urllib.request.urlopen('http://127.0.0.1:9100/metrics').read().decode(), end='')\"";
        assertThat(headHost.run("no_proxy='*' " + scrape + " | tee scrape | promtool check metrics 2>&1; cat scrape"))
                .startsWith("# HELP")
                .contains(
                        "gatun_policy_path_valid{path=\"main\",policy=\"gold\"} 0.0",
                        "gatun_policy_path_active{path=\"backup\",policy=\"gold\"} 1.0",
                        "gatun_flow_span_lost_packets_total{from=\"fc00:2::e\"");
        assertThat(Browser.dom(headHost))
                .contains(
                        "Needs attention: policy \"gold\" has a fault on path \"main\", and takes \"backup\"",
                        "lost between fc00:2::e and egress")
                .doesNotContain("NaN", "undefined");
        Browser.screenshot(headHost, "status-page-failover.png");
    }

    private void pingsAndTraces() throws Exception {
        String patient = " timeout 30s";
        assertThat(head.ctl("ping " + BOB + " vrf red count 1" + patient).output())
                .contains("from " + BOB + ": seq 1", "1 received");
        long before = packetsOn(1);
        head.ctl("ping " + BOB + " vrf red policy gold path backup count 1" + patient)
                .exits(0);
        assertThat(packetsOn(1)).isEqualTo(before + 1);
        assertThat(head.ctl("traceroute policy gold" + patient).output())
                .containsPattern(" 1  fd00:12::2 .*\n 2  fc00:4::1 ");
        assertThat(Json.parse(head.ctl("--json traceroute segs fc00:3::e,fc00:4::d6" + patient)
                                .output())
                        .text("hops/1/replies/0/from"))
                .isEqualTo("fc00:4::d6");
        assertThat(head.ctl("ping fc00:2::99 count 1" + patient).exits(1).out()).contains("no route");
        assertThat(head.ctl("ping fc00:9::1").exits(2).err()).contains("there is no route to fc00:9::1");
    }

    private void aNewProcessKeepsTheBackup() throws Exception {
        drop("");
        awaitPath("backup");
        long onMain = packetsOn(0);
        long switches = head.show("policies").number("0/switches");

        head = headHost.takeOver(head, HEAD_OPTIONS);

        assertCarries(1);
        assertThat(packetsOn(0)).isEqualTo(onMain);
        assertThat(head.show("policies").number("0/switches")).isEqualTo(switches);
        head.stop();
    }

    @Test
    void theAlertsFireAsTheirTestsSay() throws Exception {
        assertThat(site.local
                        .start("promtool", "test", "rules", Site.ROOT + "/examples/prometheus/alerts-test.yml")
                        .output())
                .contains("SUCCESS");
    }
}
