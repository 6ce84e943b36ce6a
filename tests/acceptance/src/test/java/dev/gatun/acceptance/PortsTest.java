package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.libc.Affinity;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PortsTest {
    @AutoClose
    private final Site site = new Site();

    private static final String HEADEND = Line.aliceSide("af_packet") + """
            ip link set core up
            ip addr add fd00::1/64 dev core
            ip -6 route add fc00::/16 via fd00::2
            ip -6 route add 2001:db8:b::/64 encap seg6 mode encap segs fc00:2::e,fc00:2::d6 dev core
            """;
    private static final String EGRESS = Line.bobSide("af_packet") + """
            ip link set core up
            ip addr add fd00::2/64 dev core
            ip -6 route add 2001:db8:a::/64 via fd00::1
            ip -6 route add fc00:2::e encap seg6local action End dev core
            ip -6 route add fc00:2::d6 encap seg6local action End.DT6 table main dev core
            """;

    /** alice - headend - egress - bob, with SRv6 from left to right. */
    @Test
    void pingCrossesVethsEncapsulatedOneWayAndTsharkAcceptsTheSrh() throws Exception {
        Line line = Line.on(site);
        line.router().cable("west", line.router(), "east");
        Gatun egress = line.router().forward("egress", "port add core af_packet east\n" + EGRESS);
        Gatun headend = line.router().forward("headend", "port add core af_packet west\n" + HEADEND);
        Child tap = line.router()
                .shell("exec tcpdump -Z root -i east -c 1 -w core.pcap ip6[6] == 43")
                .awaitText("listening on");

        line.alice().pingOnce(Line.BOB);

        tap.exits(0);
        String fields = " -e ipv6.routing.srh.addr -e ipv6.routing.segleft -e icmpv6.checksum.status";
        assertThat(site.local.run("tshark -r core.pcap -T fields" + fields + " -e _ws.expert -e _ws.malformed"))
                .isEqualTo("fc00:2::d6,fc00:2::e\t1\t1\t\t\n");
        line.alice().echo(Line.BOB, 5000);
        assertThat(headend.residentBytes()).isLessThan(400_000_000);
        headend.stop();
        assertThat(egress.stop().at("sids").items())
                .extracting(sid -> sid.number("packets"))
                .containsExactly(5001L, 5001L);
    }

    @Test
    void memifJoinsTwoForwardersAgainAfterEitherIsKilled() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        String server = "port add core memif memif.sock\n" + EGRESS;
        String client = "port add core memif memif.sock client\n" + HEADEND;
        Gatun egress = line.router().forward("egress", server);
        Gatun headend = line.router().forward("headend", client);
        echoOnceLinked(line, headend, egress);
        line.alice().shell("exec ping -q -i 0.002 -w 300 " + Line.BOB);

        egress.process().signal("KILL").status();
        egress = line.router().forward("egress", server);
        echoOnceLinked(line, headend, egress);

        headend.process().signal("KILL").status();
        headend = line.router().forward("headend", client);
        echoOnceLinked(line, headend, egress);
        headend.stop();
        egress.stop();
    }

    private static void echoOnceLinked(Line line, Gatun headend, Gatun egress) throws Exception {
        for (Gatun end : List.of(headend, egress)) {
            await("the memif link", () -> end.ask("show ports core").contains("LOWER_UP"));
        }
        line.alice().echo(Line.BOB, 500);
    }

    @Test
    void tapReachesTheKernelAgainAfterSigkill() throws Exception {
        site.withQuickStarts();
        Host host = site.host();
        String config = "port add t tap tap0\nip link set t up\nip addr add 2001:db8::1/64 dev t\n";
        host.forward("tap", config).process().signal("KILL").status();
        Gatun gatun = host.forward("tap", config);
        host.run("ip addr add 2001:db8::2/64 dev tap0 nodad");

        host.echo("2001:db8::1", 100);

        gatun.stop();
    }

    @ParameterizedTest
    @ValueSource(strings = {"af_packet", "af_xdp"})
    void forwardsAgainAfterSigkillAndLeavesTheInterfaceAsItWas(String kind) throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        String config = Line.aliceSide(kind) + Line.bobSide(kind);
        line.router().forward("router", config).process().signal("KILL").status();
        Gatun gatun = line.router().forward("router", config);

        line.alice().echo(Line.BOB, 5000);

        assertThat(gatun.residentBytes()).isLessThan(400_000_000);
        gatun.stop();
        assertThat(line.router().run("ip link show dev a")).contains("LOWER_UP").doesNotContain("PROMISC", "xdp");
    }

    @Test
    void vdevForwardsACaptureAndCountsATruncatedFrame() throws Exception {
        site.withQuickStarts();
        Offline.writeInput(site, Arrays.copyOf(Offline.FRAME, 30), Offline.FRAME);
        Gatun gatun = site.local.forward("offline", Offline.CONFIG);
        await("both frames", () -> gatun.count("ports/in/rx") == 2);

        assertThat(gatun.stop().number("drops/truncated")).isEqualTo(1);
        assertThat(site.local.run("tshark -r out.pcap -T fields -e eth.dst -e ipv6.hlim"))
                .isEqualTo("02:00:00:00:00:0b\t63\n");
    }

    @Test
    void theOffloadAdviceNamesCommandsThatMakeTcpWork() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        line.alice().run("ethtool -K eth0 tx on tso on");
        line.bob().run("ethtool -K eth0 tx on tso on");
        Gatun gatun = line.forward("");
        line.bob().shell("exec iperf3 --server --forceflush").awaitText("listening");
        line.alice().pingOnce(Line.BOB);
        line.alice()
                .shell("iperf3 --connect-timeout 500 --bytes 1M --client " + Line.BOB)
                .exits(1);

        List<String> advice = gatun.process()
                .err()
                .lines()
                .filter(text -> text.contains("offloads off: "))
                .toList();
        assertThat(advice).hasSize(2);
        for (String text : advice) {
            line.router().run(text.replaceFirst(".*offloads off: ", ""));
        }

        line.alice().run("iperf3 --bytes 4M --client " + Line.BOB);
        gatun.stop();
        assertThat(line.forward("").process().err()).doesNotContain("offloads");
    }

    @Test
    void jumboFramesCrossAfPacket() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        String jumbo = "ip link set dev a mtu 9000\nip link set dev b mtu 9000\n";
        line.router().run(jumbo);
        line.alice().run("ip link set eth0 mtu 9000");
        line.bob().run("ip link set eth0 mtu 9000");
        Gatun gatun = line.forward(jumbo);

        line.alice().pingOnce("-M do -s 8952 " + Line.BOB);

        gatun.stop();
    }

    @Test
    void twoQueuesSpreadAPortsFlowsOverTwoWorkers() throws Exception {
        List<Integer> cores = Affinity.allowedCores();
        assumeTrue(cores.size() > 1, "needs two cores");
        Line line = Line.on(site);
        String config = Line.config("set workers " + cores.get(0) + "," + cores.get(1));
        Gatun gatun = line.router().forward("router", config.replaceAll("af_packet .", "$0 queues 2"));
        line.alice().pingOnce(Line.BOB);

        line.alice().traffic("scan", "2001:db8:c::", 1000).exits(0);
        line.alice().echo(Line.BOB, 100);

        Json stats = gatun.stop();
        assertThat(stats.number("drops/no-route")).isEqualTo(1000);
        assertThat(stats.at("workers").items()).allMatch(worker -> worker.number("packets") > 300);
    }

    @Test
    void aWorkerStuckInADriverEndsTheProcess() throws Exception {
        site.withQuickStarts();
        // The pcap driver blocks on a pipe that stays open and says no more.
        Offline.writeInput(site, Offline.FRAME);
        site.local.run("mkfifo pipe");
        site.local.shell("exec >pipe; cat in.pcap; exec sleep 300");

        Gatun gatun = site.local.forward("stuck", Offline.CONFIG.replace("in.pcap", "pipe"));

        assertThat(gatun.process().exits(1).err()).contains("worker 0 has stalled");
    }

    @Test
    void framesThatFindAnAfPacketRingFullAreCountedAsMissed() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        line.alice().pingOnce(Line.BOB);

        gatun.process().signal("STOP");
        line.alice().traffic("scan", "2001:db8:c::", 5000).exits(0);
        gatun.process().signal("CONT");

        await("every frame to be counted", () -> gatun.count("ports/a/rx") + gatun.count("ports/a/missed") > 5000);
        assertThat(gatun.stop().number("ports/a/missed")).isBetween(1L, 5000L);
    }

    @Test
    void anInterfaceThatIsMadeAnewComesBackByItself() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.router().forward("router", Line.aliceSide("veth") + Line.bobSide("af_packet"));
        line.alice().echo(Line.BOB, 10);

        line.router().run("ip link delete dev a; ip link delete dev b");
        line.cable();

        await(
                "both ports",
                () -> gatun.process().err().split("the port has the new one", -1).length == 3
                        && !gatun.ask("show ports").contains("NO-CARRIER"));
        line.alice().echo(Line.BOB, 10);
        assertThat(gatun.stop().number("ports/b/tx")).isGreaterThanOrEqualTo(20);
    }

    @Test
    void aFrameCountsAsSentOnlyIfItWasAndAPortThatSendsNoneIsReported() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.forward("ip neigh add " + Line.BOB + " dev b lladdr 02:00:00:00:00:0b");
        line.bob().run("ip link set eth0 address 02:00:00:00:00:0b mtu 1300");
        line.alice().echo(Line.BOB, 10);

        Child tooLong = line.alice().shell("exec ping -q -i 0.01 -w 280 -s 1400 " + Line.BOB);
        gatun.process().awaitText("b: stuck");
        assertThat(gatun.ctl("health").exits(1).err()).contains("stuck, and sending nothing: b");
        gatun.ctl("ready").exits(0);
        line.alice().echo(Line.BOB, 10);
        tooLong.close();
        await("health", () -> gatun.ctl("health").status() == 0);

        Json stats = gatun.stop();
        assertThat(stats.number("drops/tx-full")).isGreaterThanOrEqualTo(10);
        assertThat(stats.number("ports/b/tx"))
                .isLessThanOrEqualTo(
                        Json.parse(line.bob().run("ip -j -s link show eth0")).number("0/stats64/rx/packets"));
    }
}
