package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class CtlTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    private static final String MORE = """
            ip -6 route add fc00::e encap seg6local action End dev in
            ip -6 route add fc00::ad encap seg6local action End.AD nh6 2001:db8:b::2 oif out dev out
            ip -6 route add 2001:db8:c::/48 encap seg6 mode encap segs 2001:db8:b::2 dev out
            ip -6 rule add from 2001:db8:d::/48 table 7
            ip -6 nexthop add id 4 via 2001:db8:b::2 dev out
            ip sr tunsrc set 2001:db8::99
            monitor add web segs 2001:db8:b::2 ingress
            """;

    @Test
    void showsEverySubjectAsTextAndAsJson() throws Exception {
        Gatun gatun = Offline.forward(site, MORE);
        String subjects = """
                stats fc00::ad
                routes 2001:db8:c::/48
                sids End.AD
                neighbours 02:00:00:00:00:0b
                ports net_pcap0
                proxies cache
                monitors web
                latency samples
                links 02:00:00:00:00:01
                addresses 2001:db8:b::1/64
                rules 2001:db8:d::/48
                nexthops 2001:db8:b::2
                workers allocated
                sr 2001:db8::99
                config fc00::e
                """;
        for (String[] row : subjects.lines().map(row -> row.split(" ", 2)).toList()) {
            assertThat(gatun.ask("show " + row[0])).contains(row[1]);
            assertThat(gatun.show(row[0]).toString()).contains(row[1]);
        }
        assertThat(gatun.ctl("show drops").output()).isEqualTo("no drops\n");
        assertThat(Json.parse(gatun.ctl("--json show drops").output()).number("no-route"))
                .isZero();
        assertThat(gatun.ctl("ip -6 route get 2001:db8:c::1").output()).contains("encap seg6", "segs 2001:db8:b::2");
        assertThat(gatun.ctl("show ruotes").exits(2).err()).contains("routes");
        assertThat(site.local.run("\"$0\" top --socket offline.sock --interval 100ms"))
                .contains("in", "out", "pps");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(gatun.socket())))
                .isEqualTo("rw-rw----");
    }

    @Test
    void aBatchAppliesWholeOrNotAtAll() throws Exception {
        Gatun gatun = Offline.forward(site, MORE);
        String before = gatun.ask("show config");
        String good = "ip -6 route del fc00::e\nip -6 route add fc01::/16 via 2001:db8:b::2\n";

        site.write("bad", good + "ip -6 route add fc02::/16 dev absent\n");
        assertThat(gatun.ctl("batch bad").exits(2).err()).startsWith("bad:3: ");
        assertThat(gatun.ctl("")
                        .type(good + "port add new vdev net_null0\n")
                        .exits(2)
                        .err())
                .contains("restart");
        assertThat(gatun.ask("show config")).isEqualTo(before);

        gatun.ctl("batch -").type(good).exits(0);
        assertThat(gatun.ask("show routes")).contains("fc01::/16").doesNotContain("fc00::e");
    }

    @Test
    void aSavedConfigurationLoadsBackToTheSameState() throws Exception {
        Gatun gatun = Offline.forward(site, MORE);
        gatun.ctl("ip -6 route add fc01::/16 via 2001:db8:b::2 metric 5").exits(0);
        String routes = gatun.ask("show routes table all");

        gatun.ctl("save saved").exits(0);

        gatun.stop();
        String saved = Files.readString(site.file("saved"));
        Gatun again = site.local.forward("again", saved);
        assertThat(again.ask("show config")).isEqualTo(saved);
        assertThat(again.ask("show routes table all")).isEqualTo(routes);
    }

    @Test
    void theInteractiveModeCompletesWordsAndSurvivesAMistake() throws Exception {
        Offline.forward(site, MORE);
        Child terminal = site.local.shell(
                "TERM=xterm exec script -qefc \"stty cols 120 rows 40; '$0' ctl --socket offline.sock\" /dev/null");

        terminal.awaitText("gatun>").type("show ruotes\n").awaitText("did you mean");
        terminal.type("show moni\t\n").awaitText("web segs");

        terminal.type("exit\n");
        await("the shell to end", () -> !terminal.isAlive());
        assertThat(terminal.output()).doesNotContain("WARNING");
    }

    @Test
    void bashCompletesSubcommandsAndTheWordsOfACommand() throws Exception {
        Offline.forward(site, MORE);
        site.local.run("\"$0\" completion >completion; ln -s \"$0\" gatun");

        assertThat(complete("./gatun rep")).containsExactly("replay");
        assertThat(complete("./gatun ctl --socket offline.sock show pro")).containsExactly("proxies");
        assertThat(complete("./gatun ctl --socket offline.sock ip -6 route add fc01::/16 dev o"))
                .containsExactly("out");
    }

    private List<String> complete(String typed) throws Exception {
        return site.local.run("""
                set +e
                source completion
                COMP_LINE='%s' COMP_POINT=${#COMP_LINE}
                read -ra COMP_WORDS <<<"$COMP_LINE"
                COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                $(complete -p gatun | grep -o '_complete\\w*')
                printf '%%s\\n' "${COMPREPLY[@]}"
                """.formatted(typed)).lines().map(String::strip).toList();
    }

    @Test
    void aKilledSaveLeavesNothing() throws Exception {
        Gatun gatun = Offline.forward(site, "");
        Path folder = Files.createDirectory(site.file("kept"));
        gatun.process().signal("STOP");
        try {
            Child save = gatun.ctl("save kept/saved");
            await(
                    "its draft",
                    () -> site.local
                            .run("ls -l /proc/" + save.pid() + "/fd || true")
                            .contains(folder.toRealPath() + "/"));
            save.signal("KILL").status();
        } finally {
            gatun.process().signal("CONT");
        }

        assertThat(folder).isEmptyDirectory();
    }
}
