package dev.gatun.tests.packets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.dpdk.PortErrors;
import dev.gatun.frames.Layers;
import dev.gatun.metrics.Exposition;
import dev.gatun.metrics.Metrics;
import dev.gatun.packet.Verdict;
import dev.gatun.show.Snapshot;
import dev.gatun.show.TrafficReports;
import dev.gatun.tests.harness.TestNode;
import dev.gatun.text.Family;
import dev.gatun.text.Values;
import dev.gatun.worker.Message;
import dev.gatun.worker.Watch;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class TrafficCountersTest {
    private final TestNode node = new TestNode("""
ip link add red up type vrf table 10
ip link add link eth0 name site master red up type vlan id 5
ip link add link eth0 name outer up type vlan id 6
ip link add link outer name stacked up type vlan id 7
ip neigh add fe80::2 lladdr 02:00:00:00:01:00 dev site
ip -6 route add 2001:db8:b::/48 vrf red encap seg6 mode encap.red segs fc00:2::6 dev eth1
ip -6 route add 2001:db8:c::/48 vrf red encap seg6 mode encap.red segs fc00:2::6 dev eth1
ip -6 route add 2001:db8:d::/48 vrf red encap seg6 mode encap.red segs fc00:3::6 dev eth1
ip -6 route add 2001:db8:a::/48 vrf red via fe80::2 dev site
ip -6 route add fc00:1::6 encap seg6local action End.DT6 vrftable 10 dev red
""");

    @AfterEach
    void close() {
        node.close();
    }

    private static Layers to(String destination) {
        return Layers.udp(1, 2, new byte[12]).ip("2001:db8:a::1", destination);
    }

    private TrafficReports.DeviceCounts device(String name) {
        return new TrafficReports(node.console.view())
                .deviceCounts().stream()
                        .filter(device -> device.name().equals(name))
                        .findFirst()
                        .orElseThrow();
    }

    private List<Long> traffic(String name) {
        TrafficReports.DeviceCounts device = device(name);
        return List.of(device.rx(), device.rxBytes(), device.tx(), device.txBytes());
    }

    @Test
    void shouldShowADriversErrorsFromTheProcessBeforeUntilTheyAreCleared() throws IOException {
        try (TestNode fresh = new TestNode("port add a af_packet a")) {
            fresh.testbed.node.credit(
                    new Snapshot.PortCounts("a", true, 0, 0, 0, 0, 0, 0, new PortErrors(0, 0, 71, 93)));
            assertThat(fresh.ctl("show ports")).containsPattern("nombuf\\s+0 +0 +0 +71\\s.*errors\\s+0 +0 +93");
            ByteArrayOutputStream metrics = new ByteArrayOutputStream();
            Metrics.write(fresh.console.view(), new Exposition(Exposition.format(null), List.of(), metrics));
            assertThat(metrics.toString(UTF_8))
                    .containsPattern("(?m)^gatun_port_rx_nombuf_total\\{port=\"a\"} 71(\\.0)?$")
                    .containsPattern("(?m)^gatun_port_tx_errors_total\\{port=\"a\"} 93(\\.0)?$");

            fresh.testbed.node.clearCounters(_ -> 0, _ -> PortErrors.NONE);

            assertThat(fresh.ctl("show ports")).containsPattern("nombuf\\s+0 +0 +0 +0\\s.*errors\\s+0 +0 +0");
        }
    }

    @Test
    void shouldCountEachVlanAndVrfInBothDirections() {
        node.receive(0, to("2001:db8:b::1"), 5);
        node.receive(1, to("2001:db8:a::2").ip(TestNode.PEER, "fc00:1::6"));
        node.receive(0, to("fc00:2::1"), 6, 7);

        assertThat(traffic("site")).containsExactly(1L, 74L, 1L, 74L);
        assertThat(traffic("red")).containsExactly(2L, 74L + 60, 1L, 74L);
        assertThat(traffic("outer")).containsExactly(1L, 78L, 0L, 0L);
        assertThat(traffic("stacked")).containsExactly(1L, 74L, 0L, 0L);
    }

    @Test
    void shouldCountEachHeadendRouteApartAndKeepThatThroughANewSource() {
        node.receive(0, to("2001:db8:b::1"), 5);
        node.ctl("ip sr tunsrc set fc00:1::2");
        node.receive(0, to("2001:db8:b::1"), 5);
        node.receive(0, to("2001:db8:d::1"), 5);

        assertThat(node.ctl("show headends").lines())
                .containsExactly(
                        "2001:db8:b::/48 table 10 encap seg6 mode encap.red segs fc00:2::6 packets 2 bytes 120 errors 0",
                        "2001:db8:c::/48 table 10 encap seg6 mode encap.red segs fc00:2::6 packets 0 bytes 0 errors 0",
                        "2001:db8:d::/48 table 10 encap seg6 mode encap.red segs fc00:3::6 packets 0 bytes 0 errors 1");
        assertThat(node.ctl("ip -6 route show vrf red")).contains("packets 2 bytes 120 errors 0");
    }

    @Test
    void shouldCountADropOnTheDeviceThatThePacketCameInOn() {
        node.receive(0, to("3fff::1"), 5);
        node.receive(0, to("3fff::1"), 9);
        node.receive(0, to("3fff::1"), 9);

        assertThat(device("site").drops()).isEqualTo(Map.of("no-route", 1L));
        assertThat(device("eth0").drops()).isEqualTo(Map.of("unknown-vlan", 2L));
        assertThat(node.ctl("show links dev site")).contains("drops: no-route 1");
    }

    @Test
    void shouldTraceOnlyPacketsWithTheAddressOutsideOrInside() {
        List<Verdict> seen = new ArrayList<>();
        node.testbed.node.watch(
                new Watch(Watch.ANY_PORT, false, true, Values.prefix("2001:db8:d::/48", Family.ANY)), (message, _) -> {
                    if (message.kind == Message.Kind.RECEIVED) {
                        seen.add(message.verdict);
                    }
                });

        node.receive(0, to("2001:db8:b::1"), 5);
        node.receive(0, TestNode.INNER4);
        node.receive(0, to("2001:db8:d::1"), 5);
        node.receive(0, to("2001:db8:d::1").ip(TestNode.PEER, "fc00:2::1"));

        assertThat(seen).containsExactly(Verdict.NO_ROUTE, Verdict.SEND);
    }

    @Test
    void shouldCountFromNothingAgainAfterAClear() {
        Runnable traffic = () -> {
            node.receive(0, to("2001:db8:b::1"), 5);
            node.receive(0, to("3fff::1"), 5);
            node.receive(1, to("2001:db8:a::2").ip(TestNode.PEER, "fc00:1::6"));
        };
        Supplier<String> counters = () -> Stream.of("sids", "headends", "devices", "drops", "ports", "chains")
                .map(subject -> node.ctl("show " + subject))
                .collect(joining());
        node.ctl("chain load c <<END\ndef main(): ip.dscp = 1\nEND\nchain attach c dev eth1 ingress");
        String untouched = counters.get();
        traffic.run();
        String once = counters.get();

        for (int round = 0; round < 2; round++) {
            node.testbed.node.clearCounters(_ -> 0, _ -> PortErrors.NONE);
            assertThat(counters.get()).isEqualTo(untouched);
            traffic.run();
            assertThat(counters.get()).isEqualTo(once).isNotEqualTo(untouched);
        }
    }
}
