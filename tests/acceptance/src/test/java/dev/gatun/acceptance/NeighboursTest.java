package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class NeighboursTest {
    @AutoClose
    private final Site site = new Site();

    @Test
    void theFirstPacketIsKeptWhileItsNeighbourIsSought() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.forward("");

        line.alice().pingOnce(Line.BOB);
        line.alice().pingOnce(Line.BOB4);

        assertThat(gatun.ask("show neighbours")).contains(Line.BOB + " dev b lladdr", Line.BOB4 + " dev b lladdr");
        assertThat(gatun.stop().number("drops/no-neighbour")).isZero();
    }

    @Test
    void aHostThatNeverAnswersIsReportedUnreachable() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.forward("");

        Child six = line.alice().shell("ping -c 1 -W 60 2001:db8:b::77");
        Child four = line.alice().shell("ping -c 1 -W 60 198.51.100.77");

        assertThat(six.exits(1).out()).contains("Address unreachable");
        assertThat(four.exits(1).out()).contains("Host Unreachable");
        assertThat(gatun.stop().number("drops/neighbour-unreachable")).isEqualTo(2);
    }

    @Test
    void aScanOfASubnetFillsNoMemoryAndCostsOtherTrafficNothing() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        line.alice().pingOnce(Line.BOB);

        // Each round fits the port's ring, so that a busy machine cannot be the cause of a loss.
        Child flow = line.alice().traffic("echo", Line.BOB, Integer.MAX_VALUE).awaitText("flowing");
        for (int round = 1; round <= 20; round++) {
            line.alice()
                    .traffic("scan", "2001:db8:b:0:%x::".formatted(round), 1000)
                    .exits(0);
            line.alice().echo(Line.BOB, 1);
            assertThat(gatun.show("neighbours").items()).hasSizeLessThan(600);
        }

        flow.signal("TERM").exits(0);
        assertThat(gatun.residentBytes()).isLessThan(400_000_000);
        assertThat(gatun.stop().number("drops/no-neighbour")).isPositive();
    }

    /** Bob has two links to the router, and a subnet behind them. */
    @Test
    void aLinkThatGoesDownLeavesItsEcmpGroupAndComesBack() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        line.router().cable("c", line.bob(), "eth1");
        line.bob().run("""
                sysctl -w net.ipv6.conf.eth1.keep_addr_on_down=1
                ip addr add 2001:db8:c::2/64 dev eth1 nodad
                ip link set lo up
                ip -6 route add local 2001:db8:f::/64 dev lo
                """);
        Gatun gatun = line.forward("""
                port add c af_packet c
                ip link set c up
                ip addr add 2001:db8:c::1/64 dev c
                ip -6 route add 2001:db8:f::/64 nexthop via 2001:db8:b::2 nexthop via 2001:db8:c::2
                """);
        String pingAll = "for host in {1..32}; do ping -c 1 -W 30 -s 1000 2001:db8:f::$host; done";

        line.bob().run("ip link set eth1 down");
        gatun.process().awaitText("c: link down");
        long before = gatun.count("ports/c/tx_bytes");
        line.alice().run(pingAll);
        assertThat(gatun.count("ports/c/tx_bytes")).isEqualTo(before);
        assertThat(gatun.ask("route get 2001:db8:f::1")).contains("linkdown");

        line.bob().run("ip link set eth1 up");
        gatun.process().awaitText("c: link up");
        line.alice().run(pingAll);
        assertThat(gatun.count("ports/c/tx_bytes") - before).isBetween(1000L, 32_000L);
        gatun.stop();
    }
}
