package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Looking before a change, taking it back, and hearing of it, as an operator does. */
class SafeChangeTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    @Test
    void aChangeIsForeseenTriedAndTakenBack() throws Exception {
        Gatun gatun = Offline.forward(site, "ip route add blackhole 10.1.0.0/16\n");
        String before = gatun.ask("show config");
        site.write("offline.conf", Offline.CONFIG + "ip route add blackhole 10.2.0.0/16\n");
        site.write("batch", "ip route add prohibit 10.3.0.0/16\n");

        assertThat(gatun.ctl("diff").output())
                .isEqualTo("- ip -4 route add blackhole 10.1.0.0/16\n+ ip -4 route add blackhole 10.2.0.0/16\n");
        assertThat(Json.parse(gatun.ctl("--json diff batch batch").output()).text("0/change"))
                .isEqualTo("added");
        assertThat(gatun.ctl("diff set workers 0").exits(2).err()).contains("restart");
        assertThat(gatun.ctl("try 1h port del out").exits(2).err()).contains("cannot go on trial");
        assertThat(gatun.ctl("try 1h show routes").exits(2).err()).contains("try takes a change");
        assertThat(gatun.ask("show config")).isEqualTo(before);

        Child events = gatun.ctl("events follow");
        gatun.ctl("try 100ms reload").exits(0);
        events.awaitText("commit 1 rolled back for lack of a confirm");
        assertThat(gatun.ask("show config")).isEqualTo(before);

        gatun.ctl("try 1h batch batch").exits(0);
        gatun.ctl("confirm").exits(0);
        assertThat(gatun.ctl("'diff rollback'").output()).isEqualTo("- ip -4 route add prohibit 10.3.0.0/16\n");
        gatun.ctl("rollback").exits(0);
        assertThat(gatun.ask("show config")).isEqualTo(before);

        gatun.ctl("clear counters").exits(0);
        assertThat(gatun.count("ports/out/tx")).isZero();
        String user = System.getProperty("user.name");
        assertThat(Json.parse(gatun.ctl("--json events limit 1").output()).text("0/author"))
                .isEqualTo(user);
        gatun.stop();
        assertThat(gatun.process().err()).contains("gatun: commit 2 by " + user + " (batch): added 1 prefix");
    }

    @Test
    void linksAndGatewaysAreEvents() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.forward(
                "ip route add fc01::/16 via " + Line.BOB + "\nip route add fc02::/16 via 2001:db8:b::99\n");
        gatun.process()
                .awaitText("gateway " + Line.BOB + " dev b is at ")
                .awaitText("gateway 2001:db8:b::99 dev b does not answer");

        line.bob().run("ip link set eth0 down");

        gatun.process().awaitText("b: link down");
        assertThat(gatun.ask("events")).containsPattern("(?m)^\\d{4}-\\S+Z link b: link down$");
        assertThat(gatun.ask("events limit 1")).hasLineCount(1);
        // The gateways' events may still be coming.
        await("the newest event", () -> gatun.ask("events").endsWith(gatun.ask("events limit 1")));
        gatun.stop();
    }

    @Test
    void aChangeThatWouldNotFitIsRefusedByNameAndTheNodeGoesOn() throws Exception {
        String sessions = IntStream.range(0, 4000)
                .mapToObj("stamp add s%d to 2001:db8:b::2\n"::formatted)
                .collect(joining());
        String small = "GATUN_JAVA_OPTS=-Xmx256m exec \"$0\" ";
        Offline.writeInput(site, Offline.FRAME);
        site.write("small.conf", Offline.CONFIG);
        site.write("batch", "ip route add blackhole 10.1.0.0/16\n" + sessions);
        Gatun gatun = new Gatun(
                site,
                "small",
                site.local
                        .shell(small + "run small.conf --socket small.sock --stats small.json")
                        .awaitText("ready: "));
        String before = gatun.ask("show config");

        assertThat(gatun.ctl("batch batch").exits(2).err())
                .contains("not enough memory for 4,000 more STAMP sessions", "-Xmx")
                .hasLineCount(1);
        site.write("small.conf", Offline.CONFIG + sessions);
        assertThat(gatun.ctl("reload").exits(2).err()).contains("not enough memory");
        assertThat(site.local.shell(small + "check small.conf").exits(2).err()).contains("not enough memory");

        assertThat(gatun.ask("show config")).isEqualTo(before);
        gatun.ask("ip route add blackhole 10.1.0.0/16");
        gatun.stop();
    }

    @Test
    void checkSaysSoInOneLineWhenItIsShortOfHeap() throws Exception {
        site.write(
                "large.conf",
                IntStream.range(0, 600_000)
                        .mapToObj(i -> "route add blackhole ::%x:%x metric %d\n".formatted(i >> 16, i & 0xffff, i))
                        .collect(joining()));

        String err = site.local
                .shell("GATUN_JAVA_OPTS=-Xmx128m exec \"$0\" check large.conf")
                .exits(2)
                .err();

        assertThat(err.lines().filter(line -> !line.contains("checking")))
                .singleElement()
                .asString()
                .contains("not enough memory", "-Xmx");
    }
}
