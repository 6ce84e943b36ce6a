package dev.gatun.tests.policies;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.commit.Tables;
import dev.gatun.frames.Layers;
import dev.gatun.graph.Punt;
import dev.gatun.host.NeighbourDiscovery;
import dev.gatun.tests.harness.TestNode;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LocalRepairTest {
    @AutoClose
    private final TestNode node = new TestNode("""
            ip -6 route add 2001:db8:b::/48 nexthop via fd00::2 nexthop via fd00:1::2 weight 2 nexthop via fd00:2::2 nexthop via fd00:3::7
            ip -6 route add fc00:3::/32 via fd00:3::7
            policy add gold path main preference 2 segs fc00:3::e
            policy add gold path backup preference 1 segs fc00:2::e
            """);

    private List<String> ports() {
        return IntStream.range(0, 300)
                .mapToObj(flow -> node.receive(0, Layers.udp().ip("2001:db8:a::1", "2001:db8:b::1", 64, flow)).stream()
                        .map(TestNode.Sent::port)
                        .collect(joining()))
                .toList();
    }

    private void gatewayAnswers() {
        Tables tables = node.testbed.node.tables;
        tables.neighbours.hear(
                Punt.NEIGHBOUR_ADVERTISEMENT,
                tables.device("eth3"),
                0xfd00_0003L << 32,
                7,
                (long) NeighbourDiscovery.SOLICITED << NeighbourDiscovery.FLAGS_SHIFT | TestNode.peerMac(3),
                node.clock.nowNs());
        node.settle();
    }

    @Test
    void aDeadGatewayLeavesItsGroupsAndPoliciesAndIsSoughtUntilItIsBack() {
        node.testbed.node.seekNeighbours();
        node.ageNeighbours(1);
        gatewayAnswers();
        List<String> before = ports();

        node.ageNeighbours(34);
        assertThat(ports()).containsOnly("eth0", "eth1", "eth2");
        assertThat(node.ctl("show policies")).contains("active  path backup", "gateway fd00:3::7 does not answer");
        assertThat(node.ageNeighbours(3)).extracting(TestNode.Sent::port).containsExactly("eth3", "eth3", "eth3");

        gatewayAnswers();
        assertThat(ports()).isEqualTo(before).contains("eth3");
    }

    @Test
    void eachFailureMovesOnlyItsOwnFlows() {
        node.ctl("ip neigh add fd00:3::7 lladdr 02:00:00:00:01:03 dev eth3");
        List<String> before = ports();
        for (String lost : List.of("eth1", "eth3", "eth2")) {
            node.setCarrier(lost, false);
            List<String> after = ports();
            for (int flow = 0; flow < before.size(); flow++) {
                assertThat(after.get(flow))
                        .isNotEqualTo(lost)
                        .isIn(
                                before.get(flow).equals(lost)
                                        ? List.of("eth0", "eth2", "eth3")
                                        : List.of(before.get(flow)));
            }
            before = after;
        }
    }
}
