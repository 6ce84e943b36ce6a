package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.frames.Layers;
import java.util.HexFormat;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Ports that come and go while the others forward. */
class HotPortsTest {
    @AutoClose
    private final Site site = new Site();

    @ParameterizedTest
    @CsvSource({"af_packet, 1", "af_packet, 2", "veth, 1", "veth, 2"})
    void aPortComesAndGoesAndTheOthersLoseNothing(String kind, int workers) throws Exception {
        assumeTrue(Runtime.getRuntime().availableProcessors() >= workers);
        Line line = Line.on(site);
        Host carol = site.host();
        line.router().cable("c", carol, "eth0");
        carol.run("ip addr add fd00:c::2/64 dev eth0 nodad; ip route add ::/0 via fd00:c::1");
        Gatun gatun = line.forward(workers == 1 ? "" : "set workers 0,1\n");
        Child flow = line.alice().traffic("echo", Line.BOB, Integer.MAX_VALUE).awaitText("flowing");

        for (int turn = 0; turn < 12; turn++) {
            gatun.ask("port add c " + kind + " c\nip addr add fd00:c::1/64 dev c");
            carol.echo(Line.BOB, 20);
            assertThat(gatun.count("ports/c/rx")).isBetween(20L, 39L);
            gatun.ask("port del c");
        }
        assertThat(gatun.ask("show config")).doesNotContain("fd00:c::");
        assertThat(flow.isAlive()).as(flow.err()).isTrue();
        flow.signal("TERM").output();
        gatun.stop();
    }

    @Test
    void aReloadAddsRemovesAndKeepsPortsInWhateverOrder() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        line.router().cable("c", site.host(), "eth0");
        Gatun gatun = line.router().forward("router", "port add c af_packet c\n" + Line.aliceSide("af_packet"));
        line.alice().echo("2001:db8:a::1", 50);

        site.write("router.conf", Line.bobSide("veth") + Line.aliceSide("af_packet"));
        gatun.ask("reload");
        line.alice().pingOnce(Line.BOB);
        assertThat(gatun.count("ports/a/rx")).isGreaterThan(50);

        site.write("router.conf", Line.aliceSide("af_packet") + Line.bobSide("af_packet"));
        gatun.ask("reload");
        line.alice().pingOnce(Line.BOB4);
        gatun.ctl("capture b.pcapng 2 port b for 100ms").exits(0);
        assertThat(gatun.ask("show ports")).contains("af_packet b").doesNotContain("af_packet c");
        gatun.stop();
    }

    @Test
    void aBatchWithAPortThatCannotOpenLeavesNoneOpen() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        line.router().run("for i in $(seq 32); do echo link add x$i up type veth peer name y$i; done | ip -batch -");
        Gatun gatun = line.forward("");
        String before = gatun.ask("show config") + line.router().run("wc -l </proc/net/packet");

        site.write("missing.ip", "port add x1 veth x1\nport add x2 af_packet x2\nport add z veth nowhere");
        assertThat(gatun.ctl("batch missing.ip").exits(2).err()).contains("port z: there is no interface nowhere");
        site.write(
                "many.ip",
                IntStream.rangeClosed(1, 31)
                        .mapToObj(i -> "port add x" + i + " af_packet x" + i + "\n")
                        .collect(joining()));
        assertThat(gatun.ctl("batch many.ip").exits(2).err()).contains("DPDK has no port left; veth ports need none");
        assertThat(gatun.ctl("port add t tap t").exits(2).err()).contains("restart");

        assertThat(gatun.ask("show config") + line.router().run("wc -l </proc/net/packet"))
                .isEqualTo(before);
        line.alice().pingOnce(Line.BOB);
        gatun.stop();
    }

    @Test
    void aVethPortKeepsVlanTagsAndCountsAFrameThatIsTooLong() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.router().forward("router", Line.aliceSide("veth") + """
                ip link set a address 02:00:00:00:00:01
                ip link add link a name v up type vlan id 7
                ip addr add 10.7.0.1/24 dev v
                """);
        line.router().run("ip link set dev a mtu 9000");
        String tagged = HexFormat.of()
                .formatHex(Layers.udp()
                        .ip("10.7.0.2", "10.7.0.1")
                        .ethernet(0x0200_0000_0001L, 2, 7)
                        .bytes());
        line.alice().run("""
                ip link set eth0 mtu 9000
                /usr/bin/python3 -c 'import socket
                wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW); wire.bind(("eth0", 0))
                wire.send(bytes.fromhex("%1$s") + bytes(5000)); wire.send(bytes.fromhex("%1$s"))'
                """.formatted(tagged));
        await("the tagged packet", () -> gatun.count("drops/port-unreachable") == 1);
        assertThat(gatun.count("drops/too-big")).isEqualTo(1);
    }
}
