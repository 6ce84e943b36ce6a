package dev.gatun.tests.recorded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.gatun.packet.Address;
import dev.gatun.packet.Ethernet;
import dev.gatun.packet.Ipv4;
import dev.gatun.packet.Protocol;
import dev.gatun.replay.Capture;
import dev.gatun.replay.Replay;
import dev.gatun.show.Snapshot;
import dev.gatun.state.State;
import dev.gatun.tests.harness.Mutations;
import dev.gatun.tests.harness.TestNode;
import dev.gatun.tests.harness.Vector;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class VectorTest {
    static Stream<Vector> ordinaryCases() throws IOException {
        return Vector.all().stream().filter(vector -> !vector.recordsAFault());
    }

    @ParameterizedTest
    @MethodSource("ordinaryCases")
    void shouldSendWhatThePeerSent(Vector vector, @TempDir Path out) throws IOException {
        State state = vector.state();
        Snapshot result = new Replay(state, Vector.files(vector.folder(), "in")).run(TestNode.PLATFORM, out);

        assertThat(comparable(out, state)).isEqualTo(comparable(vector.folder(), state));
        assertThat(result.buffersInUse()).isZero();
    }

    private static List<String> comparable(Path folder, State state) throws IOException {
        // The order counts within a port only.
        return Vector.frames(folder, "out").stream()
                .sorted(Comparator.comparing(Vector.Recorded::port))
                .map(recorded -> comparable(recorded.port(), recorded.frame().bytes(), state))
                .toList();
    }

    /** The node's own ICMPv4 messages have an identification that is anyone's guess, and the checksum follows it. */
    static String comparable(String port, byte[] bytes, State state) {
        Set<Address> own = state.addresses.all().values().stream()
                .flatMap(List::stream)
                .map(address -> address.prefix().address())
                .collect(Collectors.toSet());
        ByteBuffer frame = ByteBuffer.allocate(Math.max(bytes.length, 60)).put(bytes);
        int ip = Ethernet.BYTES;
        while (frame.getChar(ip - 2) == Ethernet.VLAN || frame.getChar(ip - 2) == Ethernet.SERVICE_VLAN) {
            ip += Ethernet.TAG_BYTES;
        }
        if (frame.getChar(ip - 2) == Ethernet.IPV4
                && frame.get(ip + Ipv4.PROTOCOL) == Protocol.ICMP
                && own.contains(Address.ofIpv4(frame.getInt(ip + Ipv4.SOURCE)))) {
            assertThat(Mutations.hasRightChecksum(frame, ip)).isTrue();
            frame.putChar(ip + 4, '\0').putChar(ip + Ipv4.CHECKSUM, '\0');
        }
        return port + " " + HexFormat.of().formatHex(frame.array());
    }

    /** Public captures are not ours to keep, so this runs only where they lie beside the checkout. */
    @TestFactory
    Stream<DynamicTest> shouldAccountForEveryFrameOfThePublicCaptures(@TempDir Path out) throws IOException {
        Path folder = Path.of(System.getProperty("gatun.root")).resolveSibling("shared/captures");
        assumeTrue(Files.isDirectory(folder));
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(".pcap")).toList().stream()
                    .map(file -> DynamicTest.dynamicTest(file.getFileName().toString(), () -> replayPublic(file, out)));
        }
    }

    private static void replayPublic(Path file, Path out) throws IOException {
        long mac;
        try (Capture capture = new Capture(file, TestNode.mac(0))) {
            mac = ByteBuffer.wrap(capture.next().bytes()).getLong() >>> 16;
        }
        State state = TestNode.state("ip -6 route add default via fd00:1::2\nip route add default via 10.0.1.2\n"
                + (Ethernet.isGroup(mac) || mac == 0 ? "" : "ip link set eth0 address " + Ethernet.format(mac)));
        Snapshot result = new Replay(state, List.of(new Replay.Input("eth0", file))).run(TestNode.PLATFORM, out);

        long dropped =
                result.drops().values().stream().mapToLong(Long::longValue).sum();
        assertThat(result.ports().getFirst().rx())
                .isPositive()
                .isEqualTo(result.ports().get(1).tx() + dropped);
        assertThat(result.buffersInUse()).isZero();
        if (file.getFileName().toString().startsWith("ipv6-srh-i")) {
            assertThat(dropped).isZero();
        }
    }
}
