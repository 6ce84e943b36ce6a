package dev.gatun.libc;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** On a veth pair in a network namespace of its own. */
class GroupCopiesTest {
    private static final String UNICAST = "020000000001";
    private static final String BROADCAST = "ffffffffffff";
    private static final String ALL_NODES = "333300000001";
    private static final String SOURCE = "020000000099";

    private final FrameExchange exchange = new FrameExchange(16, 2048);

    @Test
    void shouldCopyGroupFramesAndLeaveNothingBehind() throws Exception {
        assumeTrue(Capability.SYS_ADMIN.isHeld() && Capability.NET_ADMIN.isHeld(), "needs root");
        FutureTask<Boolean> inNamespace = new FutureTask<>(() -> {
            NetworkNamespace.enterNew();
            try (GroupCopies copies = new GroupCopies(addPair(10))) {
                copies.setAddresses(Set.of(0x0200_0000_0001L, 0x0200_0000_0002L));
                copies.setAddresses(Set.of(0x0200_0000_0001L, 0x3333_ff00_0077L));
                assertCopies(copies, 10);

                shell("ip link del nic");
                copies.moveTo(addPair(20));
                assertCopies(copies, 20);
            }
            assertThat(settings()).contains("promiscuity 0").doesNotContain("02:00:00:00:00:01", "33:33:ff:00:00:77");
            return true;
        });
        Thread.ofPlatform().start(inNamespace);

        assertThat(inNamespace.get()).isTrue();
    }

    private void assertCopies(GroupCopies copies, int index) throws IOException {
        assertThat(settings())
                .contains("promiscuity 2", "02:00:00:00:00:01", "33:33:ff:00:00:77")
                .doesNotContain("02:00:00:00:00:02");
        try (FrameSocket wire = FrameSocket.to(link("wire", index + 1));
                FrameSocket kernel = FrameSocket.on(link("nic", index));
                Arena arena = Arena.ofConfined()) {
            for (String destination : List.of(UNICAST, BROADCAST, ALL_NODES)) {
                byte[] frame = HexFormat.of().parseHex(destination + SOURCE + "88b5" + "00".repeat(46));
                wire.descriptor.write(arena.allocateFrom(JAVA_BYTE, frame), frame.length);
            }
            assertThat(destinations(kernel, 3)).containsExactlyInAnyOrder(UNICAST, BROADCAST, ALL_NODES);
            assertThat(destinations(copies.socket, 2)).containsExactlyInAnyOrder(BROADCAST, ALL_NODES);
        }
    }

    private List<String> destinations(FrameSocket socket, int count) {
        List<String> seen = new ArrayList<>();
        for (long start = System.nanoTime(); seen.size() < count; LockSupport.parkNanos(200_000)) {
            assertThat(System.nanoTime() - start).isLessThan(60_000_000_000L);
            for (int i = 0, received = exchange.receive(socket); i < received; i++) {
                String addresses = HexFormat.of()
                        .formatHex(
                                exchange.frames.asSlice(exchange.offset(i), 12).toArray(JAVA_BYTE));
                if (addresses.endsWith(SOURCE)) {
                    seen.add(addresses.substring(0, 12));
                }
            }
        }
        return seen;
    }

    private static KernelInterface addPair(int index) throws IOException {
        assertThat(shell("ip link add nic index %d up type veth peer name wire index %d && ip link set wire up"
                        .formatted(index, index + 1)))
                .isEmpty();
        return link("nic", index);
    }

    private static KernelInterface link(String name, int index) {
        return new KernelInterface(name, index, true, true, 1500);
    }

    /** A veth has no unicast filter, so a listed address raises its promiscuity too. */
    private static String settings() throws IOException {
        return shell("ip -d link show nic && bridge fdb show dev nic");
    }

    private static String shell(String command) throws IOException {
        Process process = new ProcessBuilder("sh", "-c", command)
                .redirectErrorStream(true)
                .start();
        return new String(process.getInputStream().readAllBytes(), UTF_8);
    }
}
