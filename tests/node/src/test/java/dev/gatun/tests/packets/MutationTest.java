package dev.gatun.tests.packets;

import static dev.gatun.tests.harness.Mutations.SEEDS;
import static dev.gatun.tests.harness.Mutations.comparable;
import static dev.gatun.tests.harness.Mutations.mutate;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.gatun.frames.Layers;
import dev.gatun.host.Udp;
import dev.gatun.packet.Ipv6;
import dev.gatun.tests.harness.TestNode;
import dev.gatun.warmup.WarmUp;
import dev.gatun.warmup.WarmUpTraffic;
import dev.gatun.worker.Watch;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Seeded damage to packets that reach every behaviour. Assertions check each access against the packet's bounds. */
class MutationTest {

    @ParameterizedTest
    @EnumSource
    void shouldSurviveAnyPacketAndTreatItAlikeWhenTraced(WarmUp.Extent extent) {
        Random random = new Random(extent.name().hashCode());

        try (TestNode fast = new TestNode(WarmUp.state(extent), 1);
                TestNode traced = new TestNode(WarmUp.state(extent), 1)) {
            traced.testbed.node.watch(new Watch(Watch.ANY_PORT, false, true), (_, _) -> {});
            for (int i = 0; i < 40_000; i++) {
                WarmUpTraffic.Frame seed = SEEDS.get(random.nextInt(random.nextBoolean() ? 14 : SEEDS.size()));
                byte[] frame = mutate(seed.bytes(), random);
                fast.advance(Duration.ofMillis(1));
                traced.advance(Duration.ofMillis(1));
                assertThat(comparable(fast.receive(seed.port(), 0, frame)))
                        .as(() -> HexFormat.of().formatHex(frame))
                        .isEqualTo(comparable(traced.receive(seed.port(), 0, frame)));
            }
            assertThat(fast.drops()).isEqualTo(traced.drops()).hasSizeGreaterThan(15);
            assertThat(fast.ctl("show sids")).isEqualTo(traced.ctl("show sids"));
        }
    }

    private static final List<String> CHANGES = List.of(
            "ip neigh replace fd00:1::2 lladdr 02:00:00:00:01:0N dev eth1",
            "ip neigh replace fe80::2 lladdr 02:00:00:00:02:0N dev served",
            "ip link set narrow mtu 1N00",
            "ip link set served mtu 1N00",
            "ip link set served address 02:00:00:00:03:0N",
            "ip nexthop replace id 1 via fd00:N::2 dev eth1 onlink",
            "ip -6 route replace fc00:2::/32 nhid 1",
            "ip -6 route replace fc00:2::/32 via fd00:1::2",
            "ip -6 route replace fc00:2::/32 via fe80::2 dev narrow",
            "ip -6 route replace fc00:1::e encap seg6local action End dev eth0",
            "ip -6 route replace fc00:1::e encap seg6local action End flavors psp dev eth0",
            "ip -6 route replace fc00:1::e encap seg6local action End.X nh6 fe80::2 dev narrow",
            "ip -6 route replace fc00:1::ad9 encap seg6local action End.AD nh6 fe80::2 nh4 10.0.19.2 oif served dev served",
            "ip -6 route replace fc00:1::ad9 encap seg6local action End.AD nh6 fe80::2 oif served dev served",
            "sysctl net.ipv6.seg6_flowlabel=0",
            "sysctl net.ipv6.seg6_flowlabel=1");

    /** The graph sorts a burst and remembers what it has looked up, and neither may show. */
    @ParameterizedTest
    @CsvSource({"1, 1, 0, 12", "2, 2, 0, 12", "3, 1, 5000, 12", "4, 1, 0, 1"})
    void shouldTreatABurstAsItsPacketsOneByOneThroughAnyChanges(int seed, int workers, int moreRoutes, int kinds) {
        Random random = new Random(seed);
        try (TestNode fast = new TestNode(WarmUp.state(WarmUp.Extent.WAYPOINTS), workers);
                TestNode traced = new TestNode(WarmUp.state(WarmUp.Extent.WAYPOINTS), workers)) {
            traced.testbed.node.watch(new Watch(Watch.ANY_PORT, false, true), (_, _) -> {});
            List<TestNode> both = List.of(fast, traced);
            String routes = IntStream.range(0, moreRoutes)
                    .mapToObj(route -> "ip -6 route add 2001:db8:b:%x:%x::/80 nhid 1\n".formatted(route / 2, route % 2))
                    .collect(joining());
            both.forEach(node -> node.ctl("ip link set eth1 up\n" + routes));
            for (int burst = 0; burst < 2500; burst++) {
                if (random.nextInt(40) == 0) {
                    String change = CHANGES.get(random.nextInt(CHANGES.size()))
                            .replace("N", Integer.toString(3 + random.nextInt(3)));
                    both.forEach(node -> node.ctl(change));
                }
                int queue = random.nextInt(workers);
                List<WarmUpTraffic.Frame> few = random.ints(1 + random.nextInt(kinds), 0, SEEDS.size())
                        .mapToObj(at -> SEEDS.get(random.nextBoolean() ? at : at % 15))
                        .toList();
                both.forEach(node -> node.advance(Duration.ofMillis(50)));
                List<WarmUpTraffic.Frame> frames = new ArrayList<>();
                for (int count = random.nextInt(100); count > 0; count--) {
                    WarmUpTraffic.Frame sound = few.get(random.nextInt(few.size()));
                    byte[] frame = random.nextInt(10) == 0 ? mutate(sound.bytes(), random) : sound.bytes();
                    frames.add(new WarmUpTraffic.Frame(sound.port(), frame));
                }
                for (String port : fast.testbed.ports()) {
                    for (WarmUpTraffic.Frame frame : frames) {
                        if (frame.port().equals(port)) {
                            both.forEach(node -> node.testbed.feed(port, queue, frame.bytes()));
                            traced.testbed.pollWorkers();
                        }
                    }
                    fast.testbed.pollWorkers();
                }
                assertThat(comparable(fast.settle())).as("burst %d", burst).isEqualTo(comparable(traced.settle()));
            }
            assertThat(fast.drops()).isEqualTo(traced.drops());
            for (String shown : List.of("sids", "proxies", "monitors", "ports", "devices", "headends")) {
                assertThat(fast.ctl("show " + shown)).isEqualTo(traced.ctl("show " + shown));
            }
        }
    }

    /** A padded frame takes longer to find its route than one whose destination the worker remembers. */
    @Test
    void shouldAnswerAFlowsProbesInTheOrderOfTheirArrival() {
        try (TestNode node = new TestNode("stamp reflector")) {
            node.receive("eth0", 0, probe(1));

            node.testbed.feed("eth0", 0, Arrays.copyOf(probe(2), probe(2).length + 4));
            List<TestNode.Sent> answers = node.receive("eth0", 0, probe(3));

            assertThat(answers)
                    .map(answer -> answer.packet().getInt(Ipv6.BYTES + Udp.BYTES))
                    .containsExactly(2, 3);
        }
    }

    private static byte[] probe(int sequence) {
        return Layers.udp(5000, 862, ByteBuffer.allocate(44).putInt(sequence).array())
                .ip("fd00::2", "fd00::1")
                .ethernet(TestNode.mac(0), TestNode.peerMac(0))
                .bytes();
    }

    @Test
    void shouldServeMoreSidsThanAWorkerKeeps() {
        try (TestNode node = new TestNode("ip -6 route add fc00:1::/32 encap seg6local action End dev eth0")) {
            for (int i = 0; i < 50_000; i++) {
                String suffix = "::" + Integer.toHexString(i % 20_000);
                Layers sent = TestNode.INNER6
                        .srh(0, "fc00:1" + suffix, "fc00:2" + suffix)
                        .ip(TestNode.PEER, "fc00:2" + suffix, 63, 0);
                assertThat(node.receive(
                                0, TestNode.INNER6.srv6(TestNode.PEER, 1, "fc00:1" + suffix, "fc00:2" + suffix)))
                        .containsExactly(TestNode.out(1, sent));
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void shouldAllocateNothingForAnyBehaviour(WarmUp.Extent extent) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        try (TestNode node = new TestNode(WarmUp.state(extent), 1)) {
            // Linking and compiling allocate once, on whichever thread sets them off; a packet would do so every round.
            long least = Long.MAX_VALUE;
            for (int round = 0; round < 300 && least > 0; round++) {
                SEEDS.forEach(seed -> node.testbed.feed(seed.port(), 0, seed.bytes()));
                node.advance(Duration.ofSeconds(1));
                long before = threads.getCurrentThreadAllocatedBytes();
                node.testbed.pollWorkers();
                least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
                node.settle();
            }
            assertThat(least).isZero();
        }
    }
}
