package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.frames.Layers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.HexFormat;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ChainsTest {
    @AutoClose
    private final Site site = new Site();

    @Test
    void aScriptIsLoadedTracedSwappedAndFedUnderTraffic() throws Exception {
        String script = """
                blocked = set(address)
                seen = counter()
                def main():
                    seen.add()
                    if ip.src in blocked:
                        drop()
                    ip.dscp = VERSION
                """;
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        Child flow = line.alice().traffic("echo", Line.BOB, Integer.MAX_VALUE).awaitText("flowing");
        site.local.run("mkdir rules");
        site.write("rules/guard.chain", script.replace("VERSION", "0"));
        site.write("rules/setup.ip", "chain load guard guard.chain\nchain attach guard dev a ingress to " + Line.BOB);
        gatun.ctl("batch rules/setup.ip").exits(0);
        for (int version = 1; version <= 10; version++) {
            gatun.ask("chain replace guard <<END\n" + script.replace("VERSION", Integer.toString(version)) + "END");
        }
        site.write("bad.chain", script.replace("VERSION", "main()"));
        assertThat(gatun.ctl("chain replace guard bad.chain").exits(2).err()).startsWith("bad.chain:7:15: recursion");
        assertThat(gatun.ctl("trace 4 port a").output())
                .contains("  chain guard:5: if ip.src in blocked:  -> 0\n  chain guard:7: ip.dscp = 10\n");
        assertThat(flow.isAlive()).as(flow.err()).isTrue();
        flow.signal("TERM").output();
        assertThat(gatun.count("maps/1/packets")).isPositive().isEqualTo(gatun.count("chains/0/packets"));

        gatun.ctl("map add guard.blocked " + Line.ALICE).exits(0);
        line.alice().shell("ping -c 1 -W 1 " + Line.BOB).exits(1);
        gatun.ctl("save saved.conf").exits(0);
        assertThat(gatun.stop().number("drops/chain-drop")).isEqualTo(1);

        site.local.run("rm -r rules");
        Gatun again = line.router().forward("again", Files.readString(site.file("saved.conf")));
        assertThat(again.ask("show map guard.blocked")).contains(Line.ALICE);
        again.ask("map del guard.blocked " + Line.ALICE);
        line.alice().pingOnce(Line.BOB);
        again.stop();
    }

    @Test
    void aVrfsChainHoldsThroughARollbackAReloadAndATakeOver() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.forward("""
                ip link add red up type vrf table 10
                ip link set a master red
                ip link set b master red
                chain load deny <<END
                def main():
                    drop()
                END
                chain attach deny vrf red egress to %s
                """.formatted(Line.BOB4));
        String ping = "ping -c 1 -W 0.3 " + Line.BOB4;
        line.alice().shell(ping).exits(1);
        gatun.ask("chain detach vrf red egress to " + Line.BOB4);
        line.alice().pingOnce(Line.BOB4);
        gatun.ctl("rollback").exits(0);
        line.alice().shell(ping).exits(1);
        gatun.ask("chain detach vrf red egress to " + Line.BOB4);
        gatun.ctl("reload").exits(0);
        line.alice().shell(ping).exits(1);

        Gatun next = line.router().takeOver(gatun);
        Child flow = line.alice().start("ping", "-c", "1000", "-i", "0.05", Line.BOB4);
        assertThat(next.ctl("trace 4 port a").output()).contains("  chain at dev red egress\n  chain deny:2: drop()\n");
        flow.signal("INT").exits(1);
        assertThat(next.count("chains/0/dropped")).isGreaterThan(1);
        next.stop();
    }

    @Test
    void importsAreReadByTheClientAndOutliveTheirFiles() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        // Only the client's locale is sure to have this name.
        String shared = "$'geteilt \\303\\274'";
        site.local.run("mkdir rules " + shared);
        site.write("rules/edge.chain", "import common\ndef main(): common.check()");
        site.local.run("printf 'import blocklist\\ndef check(): blocklist.main()' >" + shared + "/common.chain");
        String withPath = "LC_ALL=C.UTF-8 GATUN_CHAIN_PATH=nowhere:" + shared + " " + Site.GATUN;

        assertThat(gatun.ctl("chain load edge rules/edge.chain").exits(2).err())
                .contains("no common.chain or common.eclat is in "
                        + site.file("rules").toRealPath() + " or the library");
        site.local.run("LC_ALL=C.UTF-8 " + Site.GATUN + " check rules/edge.chain -I " + shared);
        site.local.run(withPath + " ctl --socket " + gatun.socket() + " chain load edge rules/edge.chain");
        gatun.ask("chain attach edge dev a ingress\nmap add blocklist.sources " + Line.ALICE);
        String scripts = gatun.show("chains").at("scripts").toString();
        site.local.run("rm -r rules geteilt*");

        Gatun next = line.router().takeOver(gatun);
        gatun.process().exits(0);
        assertThat(next.show("chains").at("scripts").toString())
                .isEqualTo(scripts)
                .contains("geteilt ü/common.chain");
        line.alice().shell("ping -c 1 -W 1 " + Line.BOB).exits(1);
        next.ask("chain detach dev a ingress\nchain unload edge");
        assertThat(next.ask("show chains")).isEmpty();
        line.alice().pingOnce(Line.BOB);
        next.stop();
    }

    private void compileJar(String source) throws Exception {
        String tools = System.getProperty("java.home") + "/bin/";
        site.local
                .start(tools + "javac", "-cp", Site.ROOT + "/target/lib/gatun-pipeline.jar", "-d", "classes", source)
                .exits(0);
        site.local
                .start(tools + "jar", "cf", "programs.jar", "-C", "classes", ".")
                .exits(0);
    }

    private static byte[] query(int type) {
        byte[] question =
                HexFormat.of().parseHex("000101000001000000000000" + "0161026263" + "00" + "%04x0001".formatted(type));
        return Layers.udp(9, 53, question)
                .ip(Line.ALICE, Line.BOB)
                .ethernet(0x0200_0000_0001L, 2)
                .bytes();
    }

    private Json replay(String script, byte[]... frames) throws Exception {
        Offline.writeInput(site, frames);
        site.write(
                "dns.ip",
                Offline.ROUTING + "chain jar programs.jar\nchain load dns " + script
                        + "\nchain attach dns dev in ingress\n");
        site.local.gatun("replay dns.ip --in in=in.pcap --out out").exits(0);
        return Json.parse(Files.readString(site.file("out/stats.json")));
    }

    @Test
    void theExampleProgramIsLoadedFromAJar() throws Exception {
        compileJar(Site.ROOT + "/examples/chains/java/src/main/java/dev/gatun/example/DnsQueryType.java");
        Files.copy(Site.ROOT.resolve("examples/chains/dns.chain"), site.file("dns.chain"));
        Json stats = replay("dns.chain", query(28), query(255), query(1));
        assertThat(stats.number("ports/out/tx")).isEqualTo(2);
        assertThat(stats.number("drops/chain-drop")).isEqualTo(1);
    }

    @Test
    void aProgramThatThrowsOrStraysCostsOnlyItsPacket() throws Exception {
        site.write("Wild.java", """
                import dev.gatun.program.*;
                public class Wild implements Program {
                    public String name() { return "wild"; }
                    public int parameters() { return 1; }
                    public long run(PacketView packet, long type, long second, long third) {
                        if (type == 1) throw new StackOverflowError();
                        if (type == 2) packet.write(packet.length(), 1, 0);
                        if (type == 3) packet.drop();
                        return 0;
                    }
                }
                """);
        compileJar("Wild.java");
        Json stats =
                replay("<<END\ndef main(): wild(read(ip.length - 4, 2))\nEND", query(1), query(2), query(3), query(4));
        assertThat(stats.number("drops/chain-fault")).isEqualTo(2);
        assertThat(stats.number("drops/chain-drop")).isEqualTo(1);
        assertThat(stats.number("ports/out/tx")).isEqualTo(1);
    }

    @Test
    void checkTakesAScriptAsWindowsSavesIt() throws Exception {
        String text = Files.readString(Site.ROOT.resolve("examples/chains/ddos.chain"))
                .replace("\n", "\r\n")
                .replace("    ", "\t");
        Files.writeString(site.file("a.chain"), "\ufeff" + text, StandardCharsets.UTF_16LE);
        assertThat(site.local.gatun("check a.chain").output()).contains("a.chain: ok");
        site.write("b.chain", text.replace("drop()", "dorp()"));
        assertThat(site.local.gatun("check b.chain").exits(2).err())
                .startsWith("b.chain:13:2: unknown name \"dorp\"; did you mean \"drop\"?");
    }
}
