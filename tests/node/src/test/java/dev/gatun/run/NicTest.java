package dev.gatun.run;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.dpdk.Burst;
import dev.gatun.dpdk.Cables;
import dev.gatun.dpdk.Dpdk;
import dev.gatun.dpdk.Pool;
import dev.gatun.frames.Layers;
import dev.gatun.libc.FrameSocket;
import dev.gatun.libc.Library;
import dev.gatun.node.Attachment;
import dev.gatun.node.Node;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.tables.Device;
import dev.gatun.tests.harness.TestNode;
import dev.gatun.twin.Twins;
import dev.gatun.worker.Buffers;
import java.lang.foreign.Arena;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the packet path does with the things that only a NIC brings. */
class NicTest {
    private static final String DEVICE = "net_null_resetting";
    private static final int RTE_ETH_EVENT_INTR_RESET = 3;

    private static Set<String> portsOfFlows(TestNode node) {
        return IntStream.range(0, 64)
                .mapToObj(label -> Layers.udp().ip(TestNode.PEER, "2001:db8:b::1", 64, label))
                .map(packet -> node.receive(0, packet).getFirst().port())
                .collect(Collectors.toSet());
    }

    private static void askForReset() {
        Library ethdev = IntStream.of(26, 25, 24, 23)
                .mapToObj(soname -> Library.load("librte_ethdev.so." + soname))
                .flatMap(library -> library.stream())
                .findFirst()
                .orElseThrow();
        long device = ethdev.callLong("rte_eth_dev_allocated", DEVICE);
        ethdev.call("rte_eth_dev_callback_process", device, RTE_ETH_EVENT_INTR_RESET, 0);
    }

    /** A null device gives eth2 its link and its events, while the frames go by the test's cables. */
    @Test
    void shouldMoveFlowsOffAPortWhileItIsResetAndBackAfterwards() {
        CompletableFuture<Boolean> mayReset = new CompletableFuture<>();
        PortSpec spec = new PortSpec("eth2", 2, PortSpec.Kind.VDEV, DEVICE, 1, PortSpec.Tenancy.AUTOMATIC);
        try (TestNode node =
                        new TestNode("ip -6 route add 2001:db8:b::/48 nexthop via fd00:1::2 nexthop via fd00:2::2");
                OpenPort port = new OpenPort(
                        new PortPlan(spec, 1500, 1, null, false),
                        TestNode.PLATFORM.dpdk,
                        TestNode.PLATFORM.pool(0),
                        false,
                        0,
                        null,
                        mayReset::join)) {
            LinkWatch links = new LinkWatch(node.testbed.node, node.console.changes, _ -> {});
            links.watch(List.of(port));
            links.follow(true);
            assertThat(portsOfFlows(node)).containsOnly("eth1", "eth2");

            try {
                askForReset();
                links.follow(true);
                assertThat(portsOfFlows(node)).containsOnly("eth1");
                assertThat(links.impairment()).contains("out of service: eth2 (the device needs a reset)");
            } finally {
                mayReset.complete(true);
            }

            Device eth2 = node.testbed.node.tables.device("eth2");
            for (long start = System.nanoTime(); !eth2.hasCarrier(); LockSupport.parkNanos(200_000)) {
                assertThat(System.nanoTime() - start).isLessThan(60_000_000_000L);
                links.follow(true);
            }
            assertThat(portsOfFlows(node)).containsOnly("eth1", "eth2");
        }
    }

    @Test
    void shouldLimitAPortAndItsBondToTheMtuOfASmallNic() {
        State state = Commands.load(new Script("test", """
                port add a pci 03:00.0
                port add b pci 03:00.1
                ip link add both mtu 1400 type bond mode active-backup
                ip link set a master both
                """), Commands.Ports.DECLARED);
        try (LivePorts ports = new LivePorts(TestNode.PLATFORM, 1500, 1, () -> {})) {
            ports.openAtStart(
                    state.portList().stream()
                            .map(spec -> PortPlan.of(spec, state, 1))
                            .toList(),
                    state,
                    new Inheritance(Map.of(), Map.of("a", 1460), Twins.NONE, Dpdk.Addressing.VIRTUAL));

            assertThat(state.portList())
                    .extracting(spec -> spec.name() + " " + ports.maxMtu(spec, state))
                    .containsOnly("a 1460", "b 1500", "both 1460");
        }
    }

    @Test
    void shouldAnswerACopiedBroadcastThroughTheQueueOfASharedNic() {
        List<FrameSocket> ends = FrameSocket.pair();
        byte[] request = HexFormat.of()
                .parseHex("ffffffffffff020000000100" + "08060001080006040001" + "0200000001000a000002"
                        + "0000000000000a000001");
        try (Cables cables = new Cables(TestNode.PLATFORM.dpdk, TestNode.PLATFORM.pool(0));
                TestNode test = new TestNode("");
                Arena arena = Arena.ofConfined()) {
            Node node = test.testbed.node;
            Device eth0 = node.tables.device("eth0");
            Cables.Cable cable = cables.add();
            node.patchboard.unplug(Set.of(eth0.port), _ -> {});
            node.patchboard.openForSending(eth0.port, new Attachment(List.of(cable.near()), 0, null, ends.getLast()));
            node.patchboard.openForReceiving(eth0);

            ends.getFirst().descriptor.write(arena.allocateFrom(JAVA_BYTE, request), request.length);
            IntStream.range(0, 64).forEach(_ -> test.testbed.settle());

            Burst burst = new Burst(4);
            assertThat(cable.far().receive(burst)).isOne();
            String reply = HexFormat.of().formatHex(Buffers.bytes(burst.get(0)));
            Pool.free(burst, 0, 1);
            assertThat(reply).startsWith("020000000100020000000000" + "08060001080006040002");
        } finally {
            ends.forEach(FrameSocket::close);
        }
    }
}
