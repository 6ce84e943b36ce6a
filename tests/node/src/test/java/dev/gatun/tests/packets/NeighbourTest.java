package dev.gatun.tests.packets;

import static dev.gatun.tests.harness.TestNode.peerMac;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.frames.Layers;
import dev.gatun.packet.Ethernet;
import dev.gatun.packet.Protocol;
import dev.gatun.tests.harness.TestNode;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class NeighbourTest {
    private static final String HOST = "fd00:1::9";
    private static final Layers TO_HOST = Layers.udp().ip(TestNode.PEER, HOST);

    private final TestNode node = new TestNode("");

    @BeforeEach
    void goLive() {
        node.testbed.node.seekNeighbours();
    }

    @AfterEach
    void close() {
        node.close();
    }

    private List<TestNode.Sent> advertise() {
        byte[] body = ByteBuffer.allocate(28)
                .putInt(0x60 << 24)
                .put(Layers.address(HOST))
                .putLong(0x0201L << 48 | TestNode.peerMac(1))
                .array();
        return node.receive(1, Layers.icmp(Protocol.ICMPV6, 136, body).ip(HOST, "fd00:1::1", 255, 0));
    }

    @Test
    void shouldKeepSixteenPacketsAndAskOnce() {
        assertThat(IntStream.range(0, 20)
                        .map(_ -> node.receive(0, TO_HOST).size())
                        .sum())
                .isOne();

        assertThat(advertise())
                .hasSize(16)
                .containsOnly(TestNode.out(1, Layers.udp().ip(TestNode.PEER, HOST, 63, 0)));
        assertThat(node.drops()).isEqualTo(Map.of("no-neighbour", 4L));
    }

    @Test
    void shouldTellTheSenderAfterThreeTries() {
        node.receive(0, TO_HOST);

        assertThat(node.ageNeighbours(2))
                .hasSize(2)
                .allMatch(sent -> sent.summary().contains("dst ff02::1:ff00:9"));
        assertThat(node.ageNeighbours(9))
                .containsExactly(TestNode.error(1, 3, 0, Layers.udp().ip(TestNode.PEER, HOST, 63, 0)));
        assertThat(node.ctl("show neighbours")).doesNotContain(HOST);
    }

    @Test
    void shouldCheckAnEntryInUseAndForgetAnIdleOne() {
        node.receive(0, TO_HOST);
        advertise();
        node.receive(0, TO_HOST);
        assertThat(node.ageNeighbours(30)).hasSize(1);
        advertise();

        assertThat(node.ageNeighbours(89)).isEmpty();
        assertThat(node.ctl("show neighbours")).contains(HOST + " dev eth1 lladdr 02:00:00:00:01:01 STALE");
        node.ageNeighbours(1);
        assertThat(node.ctl("show neighbours")).doesNotContain(HOST);
    }

    @Test
    void shouldAnswerForAnotherOnlyWhereItIsToldToAndHasARouteThatLeadsAway() {
        try (TestNode node = new TestNode("""
        sysctl net.ipv4.conf.eth0.proxy_arp=1 net.ipv6.conf.eth0.proxy_ndp=1
        ip neigh add proxy fd00::9 dev eth0
        ip neigh add proxy fd00::9 dev eth2
        ip route add 10.0.0.9 via 10.0.1.2
        ip route add blackhole 10.0.0.10
        ip -6 route add fd00::9 via fd00:1::2
        """)) {
            BiFunction<Integer, String, Integer> arp = (port, target) -> node.receive(
                            "eth" + port,
                            0,
                            Layers.raw(
                                            0,
                                            ByteBuffer.allocate(28)
                                                    .putLong(0x0001_0800_0604_0001L)
                                                    .putLong(peerMac(port) << 16)
                                                    .position(14)
                                                    .put(Layers.address("10.0." + port + ".2"))
                                                    .position(24)
                                                    .put(Layers.address(target))
                                                    .array())
                                    .ethernet(Ethernet.BROADCAST, peerMac(port))
                                    .bytes())
                    .size();
            assertThat(List.of(
                            arp.apply(0, "10.0.0.9"),
                            arp.apply(2, "10.0.0.9"),
                            arp.apply(0, "10.0.0.8"),
                            arp.apply(0, "10.0.0.10"),
                            arp.apply(0, "192.0.2.1")))
                    .containsExactly(1, 0, 0, 0, 0);

            // A host checks that its neighbour is still there by asking that address itself.
            Layers probe = Layers.icmp(
                            Protocol.ICMPV6,
                            135,
                            ByteBuffer.allocate(20)
                                    .putInt(0)
                                    .put(Layers.address("fd00::9"))
                                    .array())
                    .ip("fd00::2", "fd00::9", 255, 0);
            assertThat(node.receive(0, probe))
                    .singleElement()
                    .matches(sent -> sent.port().equals("eth0") && sent.packet().get(40) == (byte) 136);
            assertThat(node.receive(2, probe)).extracting(TestNode.Sent::port).containsExactly("eth1");
            assertThat(node.receive(0, Layers.udp().ip("fd00::2", "fd00::9")))
                    .extracting(TestNode.Sent::port)
                    .containsExactly("eth1");
        }
    }
}
