package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import java.nio.file.Files;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class EclatScriptsTest {
    /** It drops echo requests, by a chain that lies in another file and that it does not import. */
    private static final String SCRIPT = """
            from programs.net import hike_pass, monitor
            from loaders.basic import ip6_sc
            ip6_sc[ipv6_sc_map] = { (0): (quiet) }
            ip6_sc.attach('a', 'xdp')
            def quiet():
                if not is_ping(): hike_pass()
                monitor(7)
            """;

    private static final String IS_PING = "def is_ping(): return Packet.readU8(20) == 58 and Packet.readU8(54) == 128";
    private static final String PING = "ping -c 1 -W 0.3 " + Line.BOB;

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    @Test
    void aScriptHoldsThroughARollbackATakeOverAndASave() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        site.local.run("mkdir rules");
        site.write("rules/quiet.eclat", SCRIPT);
        site.write("rules/is_ping.eclat", IS_PING);
        assertThat(site.local.gatun("check rules/quiet.eclat").output()).endsWith(": ok\n");
        gatun.ctl("chain load q rules/quiet.eclat").exits(0);
        site.local.run("rm -r rules");
        line.alice().shell(PING).exits(1);
        gatun.ask("chain unload q");
        line.alice().pingOnce(Line.BOB);
        gatun.ctl("rollback").exits(0);

        Gatun next = line.router().takeOver(gatun);
        Child flow = line.alice().start("ping", "-c", "1000", "-i", "0.05", Line.BOB);
        assertThat(next.ctl("trace 8 port a").output())
                .contains(
                        "  chain q:3: ip6_sc chooses quiet\n",
                        "  chain q:7: monitor(7)\n",
                        "quiet has given no verdict");
        flow.signal("INT").exits(1);
        assertThat(next.show("map monitor.events").number("packets")).isPositive();

        next.ask("chain detach dev a ingress");
        next.ctl("save saved.conf").exits(0);
        next.stop();
        Gatun again = line.router().forward("again", Files.readString(site.file("saved.conf")));
        line.alice().pingOnce(Line.BOB);
        again.ask("chain attach q dev a ingress");
        line.alice().shell(PING).exits(1);
        again.stop();
    }
}
