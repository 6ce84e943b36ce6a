package dev.gatun.acceptance;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.gatun.acceptance.harness.Chain;
import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.libc.Affinity;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Changes to a forwarder that carries traffic. */
class ChangesTest {
    @AutoClose
    private final Site site = new Site();

    @Test
    void aReloadKeepsCountersAndCachesAndABadOneChangesNothing() throws Exception {
        site.withQuickStarts();
        Line line = Chain.on(site);
        Gatun gatun = line.router().forward("router", Chain.CONFIG);
        line.alice().echo(Line.BOB, 10);
        String proxies = gatun.ask("show proxies");
        assertThat(proxies).contains("packets 10 ", "segs fc00::ad,fc00::d6");

        site.write("router.conf", Chain.CONFIG + "ip -6 route add fc01::/16 dev b\n");
        gatun.process().signal("HUP").awaitText("reloaded");
        assertThat(gatun.ask("show routes")).contains("fc01::/16");

        site.write("router.conf", Chain.CONFIG + "nonsense\n");
        gatun.process().signal("HUP").awaitText("reload refused");
        assertThat(gatun.ctl("reload").exits(2).err()).startsWith("router.conf:");
        assertThat(gatun.ask("show routes")).contains("fc01::/16");

        site.write("router.conf", Chain.CONFIG);
        gatun.ctl("reload").exits(0);
        assertThat(gatun.ask("show routes")).doesNotContain("fc01::/16");
        assertThat(gatun.ask("show proxies")).isEqualTo(proxies);
        assertThat(gatun.ask("show neighbours")).contains(Line.BOB + " dev b lladdr");
        line.alice().echo(Line.BOB, 10);
        gatun.stop();
    }

    @Test
    void manyRouteAndSidChangesLoseAndMisrouteNoPacketOfAnotherFlow() throws Exception {
        Line line = Chain.on(site);
        Gatun gatun = line.router().forward("router", Chain.CONFIG);
        Child flow = line.alice().traffic("echo", Line.BOB, Integer.MAX_VALUE).awaitText("flowing");

        // These prefixes share the flow's own nodes of the lookup table, from above and from the side.
        String changes = IntStream.range(3, 128)
                .mapToObj(i -> """
                ip -6 route VERB blackhole 2001:db8:b::%1$x
                ip -6 route VERB fc00::%1$x encap seg6local action End dev a
                ip -6 route VERB blackhole fc00::/%2$d metric %1$d
                """.formatted(i, 8 + i % 112))
                .collect(joining());
        for (int round = 0; round < 100 || gatun.count("ports/b/rx") < 5000; round++) {
            gatun.ask(changes.replace("VERB", "add"));
            gatun.ask(changes.replace("VERB", "del"));
            assertThat(flow.isAlive()).as(flow.err()).isTrue();
        }

        long answered = Long.parseLong(flow.signal("TERM").output().replaceAll("\\D", ""));
        Json stats = gatun.stop();
        assertThat(stats.number("drops/blackhole")).isZero();
        assertThat(stats.at("sids").items())
                .extracting(sid -> sid.number("packets"))
                .containsExactly(answered, answered);
    }

    @Test
    void aPacketMayReturnFromTheServiceOnAnotherWorker() throws Exception {
        List<Integer> cores = Affinity.allowedCores();
        assumeTrue(cores.size() > 1, "needs two cores");
        Line line = Chain.on(site);
        // Ports are dealt out in turn, so the first worker learns the policy on a, and the second reads from.
        Gatun gatun =
                line.router().forward("router", Chain.CONFIG + "set workers " + cores.get(0) + "," + cores.get(1));

        line.alice().echo(Line.BOB, 3000);

        Json stats = gatun.stop();
        assertThat(stats.number("workers/1/packets"))
                .isEqualTo(stats.number("ports/b/rx") + stats.number("ports/from/rx"));
        assertThat(stats.number("ports/from/rx")).isGreaterThanOrEqualTo(3000);
        assertThat(stats.number("drops/proxy-cache-miss")).isZero();
    }

    @Test
    void sigtermForwardsWhatHasArrived() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        line.alice().pingOnce(Line.BOB);

        gatun.process().signal("STOP");
        line.alice().run("for i in {1..500}; do echo >/dev/udp/" + Line.BOB + "/9; done");
        gatun.process().signal("TERM").signal("CONT");

        assertThat(gatun.stop().number("ports/b/tx")).isGreaterThan(500);
    }
}
