package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ManualTest {
    private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w*)\n(.*?)^```$");
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]+))?\\)");

    /** What an example that declares no port takes for granted. */
    private static final String NODE = """
            port add eth0 af_packet eth0
            port add core af_packet core0
            port add service af_packet service0
            ip addr add fd00:1::1/64 dev core
            ip addr add fd00:2::1/64 dev service
            ip -6 route add fc00::/16 via fd00:1::2
            tenant add red table 100
            """;

    @AutoClose
    private final Site site = new Site();

    private static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Site.ROOT.resolve("docs"))) {
            return Stream.concat(
                            Stream.of(Site.ROOT.resolve("README.md")),
                            docs.filter(file -> file.toString().endsWith(".md")).sorted())
                    .toList();
        }
    }

    private static List<String> blocks(Path page, String kind) throws IOException {
        return BLOCK.matcher(Files.readString(page))
                .results()
                .filter(block -> block.group(1).equals(kind))
                .map(block -> block.group(2))
                .toList();
    }

    static List<Named<String>> configurations() throws IOException {
        List<Named<String>> all = new ArrayList<>();
        for (Path page : pages()) {
            blocks(page, "conf")
                    .forEach(block -> all.add(Named.of(
                            page.getFileName() + ": "
                                    + block.lines().findFirst().orElseThrow(),
                            block)));
        }
        return all;
    }

    @ParameterizedTest
    @MethodSource("configurations")
    void eachConfigurationPassesTheCheck(String example) throws Exception {
        site.withQuickStarts();
        site.write("a.conf", example.contains("port add") ? example : NODE + example);
        Files.createSymbolicLink(site.file("examples"), Site.ROOT.resolve("examples"));
        if (example.contains("dns.jar")) {
            Files.createSymbolicLink(site.file("target"), Site.ROOT.resolve("target"));
            site.local.run("PATH=" + System.getProperty("java.home") + "/bin:$PATH\n"
                    + String.join("", blocks(Site.ROOT.resolve("docs/chains.md"), "sh")));
        }

        assertThat(site.local.gatun("check a.conf").output()).endsWith(": ok\n");
    }

    @ParameterizedTest
    @MethodSource("pages")
    void noConfigurationEscapesThatTest(Path page) throws IOException {
        assertThat(blocks(page, ""))
                .noneMatch(block -> block.matches("(?s)(#[^\n]*\n)*(ip|port|monitor|chain|tenant) .*"));
    }

    @ParameterizedTest
    @MethodSource("pages")
    void eachLinkLeadsSomewhere(Path page) throws IOException {
        for (MatchResult link : LINK.matcher(
                        BLOCK.matcher(Files.readString(page)).replaceAll(""))
                .results()
                .toList()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (link.group(2) != null) {
                assertThat(Files.readAllLines(target).stream()
                                .filter(line -> line.startsWith("#"))
                                .map(ManualTest::anchor))
                        .as(link.group())
                        .contains(link.group(2));
            }
        }
    }

    private static String anchor(String heading) {
        return heading.toLowerCase(Locale.ROOT).replaceAll("^#+ |[^\\w -]", "").replace(' ', '-');
    }

    /** Runs shell blocks as one script, and returns what that printed. */
    private String follow(List<String> steps) throws Exception {
        Site.assumeRoot();
        site.write("page.sh", "mount -t tmpfs none /run\nPATH=" + Site.ROOT + "/bin:$PATH\n" + String.join("", steps));

        // Its own names for network namespaces, and its own processes, which end with it.
        return site.local
                .start("unshare", "--mount", "--pid", "--mount-proc", "--kill-child", "bash", "-e", "page.sh")
                .output();
    }

    @Test
    void theTutorialMeasuresTheLossThatItMakes() throws Exception {
        List<String> steps = new ArrayList<>(blocks(Site.ROOT.resolve("docs/tutorial.md"), "sh"));
        // Ping waits only a moment for its last answer, so Alice's kernel is asked for the count, before the clean-up.
        steps.add(steps.size() - 1, "ip netns exec alice grep Icmp6InEchoReplies /proc/net/snmp6\n");

        assertThat(follow(steps))
                .containsPattern("Icmp6InEchoReplies\\s+" + (3 + 25 + 90) + "\n")
                .contains("End.AD", "in all sent 100 loss 10 ");
        assertThat(site.file("east.conf")).content().contains("End.OP", "monitor add web");
    }

    @Test
    void theP4PageLeadsFromAProgramToAPing() throws Exception {
        Files.createSymbolicLink(site.file("examples"), Site.ROOT.resolve("examples"));

        assertThat(follow(blocks(Site.ROOT.resolve("docs/p4.md"), "sh")))
                .containsPattern("(?s) ([3-9]|\\d{2,}) received.* ([5-9]|\\d{2,}) received")
                .contains("key 10.0.2.2 action", "table Route.routes hit");
        assertThat(site.file("saved.conf")).content().contains("key 10.0.2.0/24", "CPU_PORT=255");
    }
}
