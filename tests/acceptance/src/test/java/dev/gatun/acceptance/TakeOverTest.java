package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatun.acceptance.harness.Chain;
import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.ctl.ControlClient;
import dev.gatun.ctl.Sockets;
import dev.gatun.handover.Conversation;
import dev.gatun.libc.Affinity;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** One process in the place of another, under traffic. */
class TakeOverTest {
    private static final String SEEN = """
            chain load c <<END
            seen = set(address)
            total = counter(size=1)
            def main():
                seen.add(ip.src)
                total.add(0)
            END
            chain attach c dev a ingress
            """;

    @AutoClose
    private final Site site = new Site();

    private static Gatun takeOver(Host host, Gatun old, String... options) throws Exception {
        Gatun next = host.takeOver(old, options);
        old.process().exits(0);
        return next;
    }

    @Test
    void theNewProcessHasAllThatTheOldHadAndTcpThroughAProxyGoesOn() throws Exception {
        Line line = Chain.on(site);
        Gatun old = line.router()
                .forward(
                        "router",
                        Chain.CONFIG.replace("iif from", "iif from flows 100") + SEEN,
                        "--metrics 9100 --api unix:api.sock");
        old.ask(
                "ip route add blackhole 10.1.0.0/16\nmonitor add web segs fc00::ad,fc00::d6 ingress period 100ms count bytes");
        line.alice().echo(Line.BOB, 10);
        line.alice().shell("ping -c 1 -W 0.2 10.1.0.1").exits(1);
        // Neighbour discovery goes on by itself, and moves the ports' and the chain's counters.
        List<String> subjects = List.of("config", "sids", "headends", "proxies", "map c.seen 2001:db8:a::2");
        List<String> before = showAll(old, subjects);
        long received = old.count("ports/a/rx");
        long chained = old.count("chains/0/packets");

        Gatun next = takeOver(line.router(), old, "--metrics 9100 --api unix:api.sock");

        assertThat(showAll(next, subjects)).isEqualTo(before);
        assertThat(before.get(3)).contains("packets 10 ", "flows 1");
        assertThat(next.count("drops/blackhole")).isOne();
        assertThat(next.count("ports/a/rx")).isBetween(received, received + 30);
        assertThat(next.count("chains/0/packets")).isBetween(chained, chained + 30);
        assertThat(next.show("map c.total").number("packets")).isBetween(chained, chained + 30);
        assertThat(next.ask("show neighbours")).contains(Line.BOB + " dev b lladdr");
        assertThat(
                        line.router()
                                .run(
                                        "ip link set lo up; exec 3<>/dev/tcp/127.0.0.1/9100; printf 'GET /metrics HTTP/1.0\\r\\n\\r\\n' >&3; cat <&3"))
                .containsPattern("gatun_monitor_packets_total.*web.* 10")
                .containsPattern("gatun_monitor_payload_bytes_total.*web.* [1-9]");

        Child server = line.bob().start("iperf3", "-s", "-1", "--forceflush").awaitText("listening");
        Child client = line.alice()
                .shell("exec iperf3 --forceflush -c " + Line.BOB + " -b 5M -M 1200 -t 280")
                .awaitText(" sec ");
        next.ctl("restart").exits(0);
        next.process().exits(0);
        Gatun third = new Gatun(site, "router", next.process());
        try (AutoCloseable _ = third.successor()) {
            long sent = third.count("sids/0/packets");
            await("more of the same connection", () -> third.count("sids/0/packets") > sent + 500);
            assertThat(client.isAlive() && server.isAlive()).isTrue();
            assertThat(third.count("drops/proxy-cache-miss") + third.count("workers/0/allocated_bytes"))
                    .isZero();
            assertThat(line.router().run("ip -d link show a")).contains("promiscuity 1");
        }
        assertThat(line.router().run("ip -d link show a")).contains("promiscuity 0");
    }

    private static List<String> showAll(Gatun gatun, List<String> subjects) throws IOException {
        List<String> answers = new ArrayList<>();
        for (String subject : subjects) {
            answers.add(gatun.ask("show " + subject));
        }
        return answers;
    }

    /** A successor of the format's first version, which ends once it has said so many things. */
    private static void takeOverAndVanish(Gatun old, int steps) throws IOException {
        SocketChannel channel = Sockets.connect(old.socket());
        channel.write(ByteBuffer.wrap(Conversation.GREETING.getBytes(UTF_8)));
        try (Conversation talk = new Conversation(channel)) {
            talk.setPatience(Duration.ofMinutes(1));
            List<Runnable> all = List.of(
                    () -> assertThat(talk.expect("offer").number("version")).isOne(),
                    () -> {
                        talk.say("accept", "pid", Integer.MAX_VALUE, "descriptors", "@none", "token", "");
                        talk.readList(_ -> {});
                        assertThatThrownBy(() ->
                                        new ControlClient(old.socket(), false).askOrRefuse(List.of("stamp reflector")))
                                .hasMessageContaining("taking over");
                    },
                    () -> {
                        talk.say("built");
                        talk.readList(_ -> {});
                    },
                    () -> {
                        talk.say("switch");
                        talk.readList(_ -> {});
                    },
                    () -> {
                        talk.say("started");
                        talk.readList(_ -> {});
                    },
                    () -> {
                        talk.say("forwarding");
                        talk.expect("addresses-closed");
                    });
            all.subList(0, steps).forEach(Runnable::run);
        }
    }

    @Test
    void theOldProcessGoesOnWhereverTheNewOneEndsAndCanStillBeReplaced() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun old = line.router()
                .forward(
                        "router",
                        Line.aliceSide("veth") + Line.bobSide("af_packet")
                                + "port add m memif m.sock\nip addr add fd00:7::1/64 dev m\n",
                        "--metrics 9100");
        Gatun peer = site.local.forward(
                "peer",
                "port add m memif m.sock client\nip addr add fd00:7::2/64 dev m\nip route add ::/0 via fd00:7::1\n");
        String overMemif = "until ping -c 1 -W 0.3 fd00:7::2; do :; done";
        for (int steps = 1; steps <= 6; steps++) {
            takeOverAndVanish(old, steps);
            int failures = steps;
            await("failure " + steps, () -> old.process().err().split("this process goes on", -1).length > failures);
            line.alice().echo(Line.BOB, 10);
            old.ask("ip route add blackhole 10." + steps + ".0.0/16");
        }

        // This one gets as far as the last step, and finds its address taken.
        Child squatter = line.router()
                .start("iperf3", "-s", "-p", "9200", "--forceflush")
                .awaitText("listening");
        assertThat(line.router()
                        .gatun("run router.conf --socket router.sock --take-over --metrics 9200")
                        .exits(1)
                        .err())
                .contains("cannot serve metrics");
        await("the last failure", () -> old.process().err().split("this process goes on", -1).length > 7);
        line.alice().echo(Line.BOB, 10);
        line.alice().run(overMemif);
        assertThat(squatter.isAlive()).isTrue();

        Gatun next = takeOver(line.router(), old, "--metrics 9100");
        line.alice().echo(Line.BOB, 10);
        line.alice().run(overMemif);
        assertThat(next.ask("show routes")).contains("10.6.0.0/16");
        peer.stop();
        next.stop();
    }

    @Test
    void aBondIsUpForTheFirstPacketsOfTheNewProcess() throws Exception {
        Line line = Line.on(site);
        Gatun old = line.router().forward("router", Line.aliceSide("af_packet") + """
                port add b af_packet b
                ip link add bond0 type bond mode active-backup
                ip link set b master bond0
                ip link set b up
                ip link set bond0 up
                ip addr add 2001:db8:b::1/64 dev bond0
                """);
        line.alice().pingOnce(Line.BOB);
        Child pings = line.alice().shell("exec ping -q -i 0.002 -w 280 " + Line.BOB);

        Gatun next = takeOver(line.router(), old);

        pings.close();
        line.alice().echo(Line.BOB, 10);
        assertThat(next.stop().number("drops/link-down")).isZero();
    }

    @Test
    void aTapKeepsItsAddressesAndItsRoutes() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun old = line.router()
                .forward("router", Line.aliceSide("af_packet") + "port add t tap own\nip addr add 10.7.0.1/24 dev t\n");
        line.router().run("ip addr add 10.7.0.2/24 dev own; ip route add 192.0.2.0/24 via 10.7.0.1");
        line.alice().pingOnce("10.7.0.2");
        String link = line.router().run("ip -br link show own; ip route");

        Gatun next = takeOver(line.router(), old);

        assertThat(line.router().run("ip -br link show own; ip route")).isEqualTo(link);
        line.alice().pingOnce("10.7.0.2");
        next.stop();
    }

    @Test
    void whatCannotBeTakenOverIsRefusedAndTheOldProcessGoesOn() throws Exception {
        site.withQuickStarts();
        assertThat(site.local
                        .shell(
                                "echo 'port add a vdev net_null0' >a.conf; exec \"$0\" run a.conf --socket a.sock --take-over")
                        .exits(1)
                        .err())
                .contains("no forwarder listens");
        Gatun old = Offline.forward(site, "");
        String command = "run " + site.file("offline.conf") + " --socket " + old.socket() + " --take-over";

        assertThat(site.local.shell("cd /; exec \"$0\" " + command).exits(2).err())
                .contains("take over from that folder");
        await("the thaw", () -> old.process().err().contains("this process goes on"));
        old.ctl("try 1h ip route add blackhole 10.1.0.0/16").exits(0);
        assertThat(site.local.gatun(command).exits(1).err()).contains("cannot take over: a change is on trial");
        old.ask("confirm");

        Gatun next = takeOver(site.local, old);
        // It reads the capture again.
        await("both frames", () -> next.count("ports/out/tx") == 2);
        next.stop();
    }

    @Test
    void aPortThatCouldNotBeHadBackIsNotHandedOver() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.router().forward("router", Line.aliceSide("af_packet") + Line.bobSide("af_xdp"));

        assertThat(gatun.ctl("restart").exits(1).err()).contains("the old one goes on");

        gatun.process().awaitText("port b is of the kind af_xdp, which cannot be handed over");
        line.alice().echo(Line.BOB, 10);
        gatun.ask("ip route add blackhole 10.1.0.0/16");
    }

    @Test
    void aProcessOfTheFirstVersionCanBeTakenOver() throws Exception {
        site.withQuickStarts();
        Set<String> successors = Set.of("accept", "built", "switch", "started", "forwarding", "done");
        String sample = Files.readString(Site.ROOT.resolve("tests/acceptance/src/test/resources/hand-over-1.jsonl"))
                .replace("[0],", "[" + Affinity.allowedCores().getLast() + "],");
        site.write("a.conf", "port add a vdev net_null0");
        Child process;
        try (ServerSocketChannel old = ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                .bind(UnixDomainSocketAddress.of(site.file("a.sock")))) {
            process = site.local.gatun("run a.conf --socket a.sock --take-over");
            try (SocketChannel channel = old.accept()) {
                BufferedReader in = new BufferedReader(Channels.newReader(channel, UTF_8));
                assertThat(in.readLine()).isEqualTo("gatun-take-over");
                for (String line : sample.lines().toList()) {
                    String type = Json.parse(line).text("type");
                    if (type.equals("addresses-closed")) {
                        Files.delete(site.file("a.sock"));
                    }
                    if (successors.contains(type)) {
                        assertThat(Json.parse(in.readLine()).text("type")).isEqualTo(type);
                    } else {
                        channel.write(UTF_8.encode(line + "\n"));
                    }
                }
            }
        }

        Gatun gatun = new Gatun(site, "a", process.awaitText("ready: "));
        assertThat(gatun.ask("show proxies")).contains("packets 5 bytes 500 errors 1", "segs fc00::ad,fc00::d6");
        assertThat(gatun.ask("show links a")).contains("02:00:00:00:00:0a", "no-route 2");
        assertThat(gatun.ask("show map c.seen")).endsWith("7 value 42\n");
        assertThat(gatun.count("ports/a/rx") + " " + gatun.count("ports/a/missed") + " "
                        + gatun.count("drops/no-route"))
                .isEqualTo("11 3 2");
    }
}
