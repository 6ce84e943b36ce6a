package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Browser;
import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Site;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A whole network from {@code examples/network/two-paths.yaml}, which has the drawing. */
class LabTest {
    private static final Path EXAMPLE = Site.ROOT.resolve("examples/network/two-paths.yaml");
    private static final String DC = "2001:db8:2::2";
    private static final String DEPOT = "2001:db8:4::2";
    private static final String SCRAPE = "no_proxy='*' /usr/bin/python3 -c 'import sys, urllib.request as r;"
            + " sys.stdout.buffer.write(r.urlopen(sys.argv[1]).read())' http://127.0.0.1:9100/metrics";

    /** So few that they fit in any queue on the way. */
    private static final int PINGS = 200;

    @AutoClose
    private final Site site = new Site();

    private String id;

    /** Where {@code serve} runs. It has a loopback of its own, and reaches the nodes by their Unix sockets. */
    private Host collector;

    /** One lab serves all these steps, because it takes long to start. */
    @Test
    void runsMeasuresChangesAndRepairsTheExampleAndLeavesNothingWhenKilled() throws Exception {
        Site.assumeRoot();
        site.withQuickStarts();
        // A node that stalls must not be taken for dead, nor spoil every block.
        site.write("net.yaml", Files.readString(EXAMPLE));
        edit("misses: 10", "misses: 75");
        edit("loss: 1s", "loss: 2s");
        Child lab = site.local.gatun("network lab net.yaml").awaitText("red.office ");
        id = idOf(lab);
        collector = site.host();
        collector.run("ip link set lo up");
        Child serve = collector.gatun("network serve net.yaml --listen 9100 --lab " + id);
        for (String address : List.of(DC, "10.2.0.2")) {
            awaitAnswer("red.office", address);
        }
        for (String address : List.of(DEPOT, "10.4.0.2")) {
            awaitAnswer("blue.shop", address);
        }

        serve.awaitText("ready, map at");

        reportsLossWhereNftablesCountsIt();
        servesThatLossAsMetrics();
        carriesTcpExceptWhatTheFirewallBlocks();
        changesWaysUnderTrafficWithoutLoss();
        movesToTheBackupWhenALinkBreaks();
        serve.signal("TERM").exits(0);

        List<ProcessHandle> started = descendants(lab);
        lab.signal("KILL").exits(137);
        await("the end of the lab's processes", () -> started.stream().noneMatch(LabTest::runs));
        await("the end of its files", () -> !Files.exists(Path.of("/proc", id, "root/run/lab")));
        assertThat(site.local.run("ip netns")).doesNotContain("red.office");
    }

    @Test
    void passesItsOwnCheckOnAfXdpWhileAnotherLabIsStoppedHalfway() throws Exception {
        Site.assumeRoot();
        Child checked = site.local.gatun("network lab " + EXAMPLE + " --check --driver af_xdp");
        Child stopped = site.local.gatun("network lab " + EXAMPLE).awaitText("nodes on");
        await("a node's start", () -> Files.exists(Path.of("/proc", idOf(stopped), "root/run/lab/east.log")));

        stopped.signal("TERM").exits(143);

        assertThat(stopped.err()).isEmpty();
        assertThat(Path.of("/proc", idOf(stopped), "root/run/lab")).doesNotExist();
        assertThat(checked.awaitText("ping from").output())
                .contains(
                        "ok      TCP along web to red.dc at 10.2.0.2",
                        "ok      TCP along stock to blue.depot at " + DEPOT,
                        "ok      no other VPN reaches red.dc",
                        "The lab passed");
    }

    @Test
    void saysThatItNeedsRoot() throws Exception {
        site.write("net.yaml", Files.readString(EXAMPLE));

        assertThat(site.unprivileged("network lab net.yaml").exits(1).err()).contains("need root");
    }

    private void reportsLossWhereNftablesCountsIt() throws Exception {
        network("lab lose hub/to-north 20%");
        network("lab lose firewall 20%");
        // A stall makes a block unknown or hides where its loss was. The report says so, and then we count again.
        await("a count with all its blocks known", () -> {
            Map<String, Long> before = settledCounts();
            host("red.office")
                    .shell("ping -q -c " + PINGS + " -i 0.005 -W 1 " + DC)
                    .status();
            Map<String, Long> change = settledCounts();
            change.replaceAll((name, count) -> count - before.getOrDefault(name, 0L));
            if (change.get("forward sent") != PINGS || change.get("unknown") != 0) {
                return false;
            }
            long answered = PINGS - change.get("forward lost");
            if (change.get("reverse sent") != answered) {
                return false;
            }
            assertThat(change.get("hub-north")).as("%s", change).isPositive().isEqualTo(change.get("nft hub/to-north"));
            assertThat(change.get("firewall")).as("%s", change).isPositive().isEqualTo(change.get("nft firewall"));
            assertThat(change.get("forward lost") + change.get("reverse lost"))
                    .isEqualTo(change.get("hub-north") + change.get("firewall"));
            return true;
        });
        network("lab lose hub/to-north 0%");
        network("lab lose firewall 0%");
    }

    /** No more is lost now, so the totals stand still. */
    private void servesThatLossAsMetrics() throws Exception {
        List<String> samples = new ArrayList<>();
        for (Json flow : webFlows()) {
            String direction = "{direction=\"" + flow.text("direction") + "\",";
            for (Json hop : flow.at("ways/0/hops").items()) {
                if (hop.text("name").equals("firewall")) {
                    samples.add("service_lost_packets_total" + direction
                            + "path=\"web\",service=\"firewall\",way=\"main\"} " + hop.number("lost") + ".0\n");
                } else if (hop.text("name").equals("hub-north")) {
                    samples.add("link_lost_packets_total" + direction
                            + "link=\"hub-north\",path=\"web\",port=\"hub/to-north\",way=\"main\"} "
                            + hop.number("lost") + ".0\n");
                }
            }
        }
        assertThat(samples).hasSize(3);
        samples.add("path_round_trip_seconds{direction=\"forward\",path=\"web\",way=\"main\"} ");
        List.of("west", "hub", "north", "south", "east")
                .forEach(node -> samples.add("node_up{node=\"" + node + "\"} 1"));

        await("the metrics " + samples, () -> samples.stream().allMatch(metrics()::contains));

        assertThat(collector.run(SCRAPE + " | promtool check metrics 2>&1")).isBlank();
    }

    private String metrics() throws Exception {
        return collector.run(SCRAPE);
    }

    /** The way that is drawn is one of the changed file, which {@code serve} must have read by itself. */
    private void drawsTheBackup() throws Exception {
        await(
                "the backup in the metrics",
                () -> metrics().contains("path_active{direction=\"forward\",path=\"web\",way=\"backup\"} 1"));
        await("the backup on the map", () -> {
            String page = Browser.dom(collector);
            assertThat(page).doesNotContain("NaN", "undefined");
            return page.contains("5 nodes, 5 links, 1 service")
                    && page.contains("web</a> office → dc<small>west › hub › firewall › north › east</small>"
                            + "<small class=\"bad\">main: ");
        });
    }

    /** The counts of the path web and of nftables, once the block that runs now has been reported. */
    private Map<String, Long> settledCounts() throws Exception {
        long nowMs = System.currentTimeMillis();
        Map<String, Long> counts = new HashMap<>();
        await("the report of this block", () -> {
            counts.clear();
            for (Json flow : webFlows()) {
                Json way = flow.at("ways/0");
                if (!way.has("newest_block") || way.number("newest_block") < nowMs / way.number("period_ms")) {
                    return false;
                }
                counts.put(flow.text("direction") + " sent", way.number("sent"));
                counts.put(flow.text("direction") + " lost", way.number("lost"));
                counts.merge("unknown", way.number("unknown_blocks"), Long::sum);
                for (Json hop : way.at("hops").items()) {
                    counts.merge(
                            hop.text("kind").equals("stretch") ? "unknown" : hop.text("name"),
                            hop.number("lost"),
                            Long::sum);
                }
            }
            return true;
        });
        network("lab counters")
                .lines()
                .map(line -> line.split(" +", -1))
                .forEach(words -> counts.put("nft " + words[0], Long.parseLong(words[1])));
        return counts;
    }

    private void carriesTcpExceptWhatTheFirewallBlocks() throws Exception {
        for (List<String> ends :
                List.of(List.of("red.office", "red.dc", DC), List.of("blue.shop", "blue.depot", "10.4.0.2"))) {
            Child server = host(ends.get(1))
                    .shell("exec iperf3 --server --one-off --forceflush")
                    .awaitText("listening");
            assertThat(host(ends.get(0)).run("iperf3 --bytes 1M --client " + ends.get(2)))
                    .contains("iperf Done");
            server.status();
        }

        host("red.dc").shell("exec iperf3 --server --port 23 --forceflush").awaitText("listening");
        await("the firewall's count of port 23", () -> {
            host("red.office")
                    .shell("iperf3 --port 23 --connect-timeout 500 --client " + DC)
                    .exits(1);
            return !host("firewall").run("nft list table inet firewall").contains("packets 0 ");
        });
    }

    /** One path swaps its two ways, and the other takes one that no node knows yet. */
    private void changesWaysUnderTrafficWithoutLoss() throws Exception {
        edit("via: [firewall, south]", "via: [north]");
        edit(
                "via: [firewall, north]\n    backup: [firewall, south]",
                "via: [firewall, south]\n    backup: [firewall, north]");
        List<Child> traffic = List.of(
                host("red.office").traffic("echo", DC, Integer.MAX_VALUE).awaitText("flowing"),
                host("blue.shop").traffic("echo", DEPOT, Integer.MAX_VALUE).awaitText("flowing"));

        network("apply net.yaml");

        for (Child echoes : traffic) {
            assertThat(echoes.signal("TERM").output()).contains(" answered");
        }
        assertThat(webFlows())
                .allSatisfy(flow -> assertThat(flow.text("ways/0/nodes")).contains("south"));
        List<String> commits = commits();
        network("apply net.yaml");
        assertThat(commits()).isEqualTo(commits);
    }

    private void movesToTheBackupWhenALinkBreaks() throws Exception {
        awaitActive("main");

        network("lab break south/to-east");

        awaitActive("backup");
        awaitAnswer("red.office", DC);
        drawsTheBackup();
        network("lab mend east/to-south");
        await("the carrier", () -> !host("south").run("ip link").contains("NO-CARRIER"));
    }

    private void awaitActive(String way) throws Exception {
        await(
                way + " in both directions",
                () -> webFlows().stream()
                        .allMatch(flow ->
                                flow.has("active") && flow.text("active").equals(way)));
    }

    private List<Json> webFlows() throws Exception {
        List<Json> flows = Json.parse(network("loss net.yaml --json")).at("flows").items().stream()
                .filter(flow -> flow.text("path").equals("web"))
                .toList();
        assertThat(flows).hasSize(2);
        return flows;
    }

    private List<String> commits() throws Exception {
        return site.local
                .run("for node in /proc/" + id
                        + "/root/run/lab/*.sock; do \"$0\" ctl --socket $node show commits; done")
                .lines()
                .toList();
    }

    private void awaitAnswer(String from, String address) throws Exception {
        await(
                "an answer from " + address,
                () -> host(from).shell("ping -c 1 -W 1 " + address).status() == 0);
    }

    private void edit(String text, String replacement) throws Exception {
        String file = Files.readString(site.file("net.yaml"));
        assertThat(file).contains(text);
        site.write("net.yaml", file.replace(text, replacement));
    }

    private String network(String arguments) throws Exception {
        return site.local.gatun("network " + arguments + " --lab " + id).output();
    }

    private Host host(String name) {
        return site.enter("/proc/" + id + "/root/run/netns/" + name);
    }

    private static String idOf(Child lab) throws Exception {
        return lab.out().replaceAll("(?s).*Starting lab (\\d+).*", "$1");
    }

    private static List<ProcessHandle> descendants(Child lab) {
        List<ProcessHandle> all =
                ProcessHandle.of(lab.pid()).orElseThrow().descendants().toList();
        assertThat(all).hasSizeGreaterThan(5);
        return all;
    }

    /** An orphan that has ended has no command, even where nothing reaps it. */
    private static boolean runs(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }
}
