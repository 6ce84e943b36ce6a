package dev.gatun.tests.harness;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.jr.ob.JSON;
import dev.gatun.cabled.Testbed;
import dev.gatun.commit.Tables;
import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.event.Event;
import dev.gatun.frames.Layers;
import dev.gatun.node.Platform;
import dev.gatun.packet.Ethernet;
import dev.gatun.packet.Protocol;
import dev.gatun.show.Console;
import dev.gatun.show.FrameSummary;
import dev.gatun.show.Snapshot;
import dev.gatun.state.Link;
import dev.gatun.state.State;
import dev.gatun.worker.Clock;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A node on real DPDK rings. Port ethN has fd00:N::1 and 10.0.N.1, and a neighbour at ::2 and .2. */
public final class TestNode implements AutoCloseable {
    public static final Platform PLATFORM = Platform.withOnePool(4095, Link.MAX_PORT_MTU);
    public static final long START_NS = TimeUnit.SECONDS.toNanos(1_800_000_000);
    public static final String PEER = "fd00::2";
    public static final Layers INNER6 = Layers.udp().ip("2001:db8:a::1", "2001:db8:b::1");
    public static final Layers INNER4 = Layers.udp().ip("192.0.2.1", "198.51.100.1");

    public final Clock clock = Clock.at(START_NS);
    public final Testbed testbed;
    public final Console console;

    /** A frame that a port sent. */
    public record Sent(String port, String hex) {
        public static Sent of(String port, byte[] frame) {
            return new Sent(port, HexFormat.of().formatHex(frame));
        }

        public byte[] frame() {
            return HexFormat.of().parseHex(hex);
        }

        /** What follows an untagged Ethernet header. */
        public ByteBuffer packet() {
            return ByteBuffer.wrap(frame()).position(Ethernet.BYTES).slice();
        }

        public String summary() {
            return port + " " + FrameSummary.text(FrameSummary.ofFrame(frame()));
        }
    }

    public TestNode(String config) {
        this(state(config), 1);
    }

    public TestNode(State state, int workers) {
        testbed = new Testbed(PLATFORM, state, workers, clock);
        console = new Console(testbed.node.tables, this::snapshot, _ -> {});
    }

    public static State state(String config) {
        String ports = IntStream.range(0, 4)
                .mapToObj(port -> """
                ip link set ethN address 02:00:00:00:00:0N up
                ip addr add fd00:N::1/64 dev ethN
                ip addr add 10.0.N.1/24 dev ethN
                ip neigh add fd00:N::2 lladdr 02:00:00:00:01:0N dev ethN
                ip neigh add 10.0.N.2 lladdr 02:00:00:00:01:0N dev ethN
                """.replace("N", Integer.toString(port)))
                .collect(joining());
        String core = """
                ip sr tunsrc set fc00:1::1
                ip -6 route add fc00:2::/32 via fd00:1::2
                """;
        return Commands.load(new Script("test", ports + core + config), Commands.Ports.IMPLIED);
    }

    public static long mac(int port) {
        return 0x0200_0000_0000L + port;
    }

    public static long peerMac(int port) {
        return 0x0200_0000_0100L + port;
    }

    /** The packet as it should leave for the port's neighbour. */
    public static Sent out(int port, Layers packet, int... vlans) {
        return Sent.of(
                "eth" + port, packet.ethernet(peerMac(port), mac(port), vlans).bytes());
    }

    /** The ICMPv6 error that eth0's neighbour should get about a packet. */
    public static Sent error(int type, int code, int parameter, Layers about) {
        byte[] quote = Arrays.copyOf(about.bytes(), Math.min(about.bytes().length, 1232));
        byte[] body = ByteBuffer.allocate(4 + quote.length)
                .putInt(parameter)
                .put(quote)
                .array();
        return out(0, Layers.icmp(Protocol.ICMPV6, type, body).with(1, code).ip("fd00::1", PEER));
    }

    public String ctl(String commands) {
        return console.run(new Script("", commands), false);
    }

    public List<Sent> receive(int port, Layers packet, int... vlans) {
        return receive(
                "eth" + port,
                0,
                packet.ethernet(mac(port), peerMac(port), vlans).bytes());
    }

    public List<Sent> receive(String port, int queue, byte[] frame) {
        testbed.feed(port, queue, frame);
        return settle();
    }

    public List<Sent> settle() {
        testbed.settle();
        return testbed.ports().stream()
                .flatMap(port -> testbed.take(port).stream().map(frame -> Sent.of(port, frame)))
                .toList();
    }

    public void advance(Duration time) {
        clock.set(clock.nowNs() + time.toNanos());
    }

    /** Lets the time pass a second at a time, and returns what the node has sent meanwhile. */
    public List<Sent> ageNeighbours(int seconds) {
        List<Sent> sent = new ArrayList<>();
        for (int i = 0; i < seconds; i++) {
            advance(Duration.ofSeconds(1));
            testbed.node.tables.neighbours.tick(clock.nowNs());
            sent.addAll(settle());
        }
        return sent;
    }

    public void setCarrier(String port, boolean present) {
        Tables tables = testbed.node.tables;
        tables.router.setCarrier(tables.device(port), present);
        tables.liveness.recheck();
    }

    /** The texts of all but the commits. */
    public List<String> events() {
        return console.events.after(0).stream()
                .filter(event -> event.kind() != Event.Kind.COMMIT)
                .map(Event::text)
                .toList();
    }

    /** The JSON of a subject that is a list. */
    @SuppressWarnings("unchecked")
    public List<Map<String, Object>> show(String subject) {
        try {
            return (List<Map<String, Object>>) JSON.std.anyFrom(console.run(new Script("", "show " + subject), true));
        } catch (IOException malformed) {
            throw new UncheckedIOException(malformed);
        }
    }

    public Snapshot snapshot() {
        return testbed.snapshot(0, 0);
    }

    /** The reasons that have been counted. */
    public Map<String, Long> drops() {
        return snapshot().drops().entrySet().stream()
                .filter(drop -> drop.getValue() > 0)
                .collect(Collectors.toMap(drop -> drop.getKey().label(), Map.Entry::getValue));
    }

    /** Every test also proves that no buffer was lost. */
    @Override
    public void close() {
        testbed.close();
        assertThat(PLATFORM.pool(0).inUse()).isZero();
    }
}
