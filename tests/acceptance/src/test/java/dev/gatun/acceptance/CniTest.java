package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Site;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code gatun-cni} with the real {@code host-local}, called as a runtime calls it. */
class CniTest {
    private static final String HOST = """
            port add core af_packet wire
            tenant add red table 100 sid fc00:1::100
            """;

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    private String network(String more) {
        return """
                {"cniVersion": "1.0.0", "name": "red", "type": "gatun-cni", "socket": "%s", %s
                 "ipam": {"type": "host-local", "dataDir": "%s", "routes": [{"dst": "0.0.0.0/0"}, {"dst": "::/0"}],
                          "ranges": [[{"subnet": "10.1.0.0/24"}], [{"subnet": "fd10:1::/64"}]]}}
                """.formatted(site.file("host.sock"), more, site.file("leases"));
    }

    private static String red(String more) {
        return "\"tenant\": \"red\", " + more;
    }

    private Child call(Host host, String command, String id, String namespace, String config) throws Exception {
        return host.start(
                        "env",
                        "-i",
                        "CNI_COMMAND=" + command,
                        "CNI_CONTAINERID=" + id,
                        "CNI_NETNS=" + namespace,
                        "CNI_IFNAME=eth0",
                        "CNI_PATH=/usr/lib/cni:" + site.file("plugins"),
                        "JAVA_HOME=" + System.getProperty("java.home"),
                        Site.GATUN + "-cni")
                .type(config);
    }

    private Child call(Host host, String command, Host container, String more) throws Exception {
        return call(host, command, container.name(), "/run/netns/" + container.name(), network(more));
    }

    private static long code(Child failed) throws Exception {
        return Json.parse(failed.exits(1).out()).number("code");
    }

    private Host host() throws Exception {
        Host host = site.router();
        host.cable("wire", site.host(), "eth0");
        return host;
    }

    private void assertNothingLeft(Host host, Host container) throws Exception {
        assertThat(host.run("ip link")).doesNotContain(": gt");
        assertThat(container.run("ip link")).doesNotContain("eth0");
        assertThat(site.local.run("find . -path './leases/*' -name '*[.:]1[.:]*' -not -name 'last*'"))
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "kernel attach"})
    void aContainerIsAddedCheckedAndDeleted(String mode) throws Exception {
        Host host = host();
        Host first = site.host();
        Host second = site.host();
        Gatun gatun = host.forward("host", HOST + mode);
        Child one = call(host, "ADD", first, red("\"dns\": {\"domain\": \"é\"},"));
        String result = one.output();
        call(host, "ADD", second, red("\"mtu\": 1300, \"runtimeConfig\": {\"mac\": \"02:00:00:00:00:42\"},"))
                .exits(0);

        Json added = Json.parse(result);
        assertThat(added.text("ips/0/address") + " " + added.text("ips/1/gateway") + " " + added.text("dns/domain"))
                .isEqualTo("10.1.0.2/24 fd10:1::1 é");
        assertThat(result).doesNotContain("mtu");
        assertThat(added.text("interfaces/" + added.number("ips/0/interface") + "/sandbox"))
                .endsWith(first.name());
        assertThat(first.run("ip link show eth0; ethtool -k eth0")).contains("mtu 1388", "tx-checksumming: off");
        assertThat(second.run("ip link show eth0")).contains("mtu 1300", "02:00:00:00:00:42");
        for (String address : List.of("10.1.0.3", "fd10:1::3", "10.1.0.1", "fd10:1::1")) {
            first.pingOnce(address);
        }

        assertThat(code(call(host, "ADD", first, red("")))).isEqualTo(100);
        gatun.ask("reload");
        String previous = red("\"prevResult\": " + result + ",");
        call(host, "CHECK", first, previous).exits(0);
        first.run("ip address del 10.1.0.2/24 dev eth0");
        assertThat(call(host, "CHECK", first, previous).exits(1).out()).contains("101", "it lacks 10.1.0.2/24");

        for (Host container : List.of(first, first, second)) {
            assertThat(call(host, "DEL", container.name(), "", network(red(""))).output())
                    .isEmpty();
        }
        assertNothingLeft(host, first);
        assertThat(gatun.ask("show containers")).isEmpty();
        gatun.stop();
    }

    private String current(String name, String more) {
        return network(red(more))
                .replace("\"1.0.0\"", "\"1.1.0\"")
                .replace("\"name\": \"red\"", "\"name\": \"" + name + "\"");
    }

    private static String valid(String key, String id) {
        return "\"cni.dev/%s\": [{\"containerID\": \"%s\", \"ifname\": \"eth0\"}],".formatted(key, id);
    }

    private Child call(Host host, String command, String id, Host container, String config) throws Exception {
        return call(host, command, id, "/run/netns/" + container.name(), config);
    }

    @Test
    void gcRemovesOnlyThisNetworksStaleAttachments() throws Exception {
        Host host = host();
        Host kept = site.host();
        Host gone = site.host();
        Gatun gatun = host.forward("host", HOST);
        String red = current("red", "");
        call(host, "ADD", "kept", kept, red).exits(0);
        call(host, "ADD", "stale", site.host(), red).exits(0);
        String result = call(host, "ADD", "moved", gone, red).output();
        assertThat(Json.parse(result).text("cniVersion")).isEqualTo("1.1.0");
        assertThat(Json.parse(result).number("interfaces/1/mtu")).isEqualTo(1388);
        String check = current("red", "\"prevResult\": " + result + ",");
        call(host, "CHECK", "moved", gone, check).exits(0);
        gone.run("ip link del eth0");
        gatun.process().awaitText("has gone with its interface");
        assertThat(code(call(host, "CHECK", "moved", gone, check))).isEqualTo(101);
        call(
                        host,
                        "ADD",
                        "moved",
                        gone,
                        current("blue", "").replace(".1.0.0/", ".2.0.0/").replace("fd10:1", "fd10:2"))
                .exits(0);
        // A lease from before the machine restarted, and a damaged record.
        site.write("leases/red/10.1.0.77", "forgotten\r\neth0");
        site.write("host.sock.attachments/red/gt0", "{");

        assertThat(code(call(host, "GC", "", "", current("red", "\"cni.dev/attachments\": [{}],"))))
                .isEqualTo(7);
        assertThat(gatun.ask("show containers")).hasLineCount(3);
        assertThat(call(host, "GC", "", "", current("red", valid("valid-attachments", "kept")))
                        .exits(1)
                        .out())
                .contains("gt0 is not JSON");
        Files.delete(site.file("host.sock.attachments/red/gt0"));
        assertThat(call(host, "GC", "", "", current("red", valid("attachments", "kept")))
                        .output())
                .isEmpty();

        assertThat(site.local.run("echo leases/*/10.* leases/*/fd*"))
                .isEqualTo("leases/blue/10.2.0.2 leases/red/10.1.0.2 leases/blue/fd10:2::2 leases/red/fd10:1::2\n");
        assertThat(gatun.ask("show containers")).hasLineCount(2);
        kept.pingOnce("10.2.0.2");
        gatun.stop();
    }

    @Test
    void statusSaysWhetherAnAddWouldWork() throws Exception {
        Host host = host();
        String red = current("red", "");
        assertThat(code(call(host, "STATUS", "", "", red))).isEqualTo(51);
        Gatun gatun = host.forward("host", HOST);
        assertThat(call(host, "STATUS", "", "", red).output()).isEmpty();
        assertThat(gatun.ask("show containers")).isEmpty();
        for (String other : List.of("\"tenant\": \"green\"", "\"direct\": true")) {
            assertThat(code(call(host, "STATUS", "", "", red.replace("\"tenant\": \"red\"", other))))
                    .isEqualTo(50);
        }
        gatun.stop();
    }

    /** Debian's IPAM plugins are older than CNI 1.1, so a script plays one that is not. */
    @Test
    void aCurrentIpamPluginIsAskedAndItsRoutesAreHeeded() throws Exception {
        Files.createDirectory(site.file("plugins"));
        site.write("plugins/current", """
                #!/bin/sh
                echo "$CNI_COMMAND $CNI_CONTAINERID" >> "$0.log"
                case $CNI_COMMAND in
                VERSION) echo '{"supportedVersions": ["1.0.0", "1.1.0"]}' ;;
                STATUS) echo '{"code": 50, "msg": "no address is left"}'; exit 1 ;;
                GC) /bin/cat > "$0.gc" ;;
                ADD) echo '{"ips": [{"address": "10.1.0.2/24"}], "routes": [{"dst": "10.8.0.0/16", "scope": 253},
                  {"dst": "10.9.0.0/16", "mtu": 1300, "advmss": 1200, "priority": 7, "table": 4000000000}]}' ;;
                esac
                """);
        site.local.run("chmod +x plugins/current");
        Host host = host();
        Host container = site.host();
        Gatun gatun = host.forward("host", HOST);
        String red = current("red", valid("attachments", "other")).replace("host-local", "current");

        assertThat(call(host, "STATUS", "", "", red).exits(1).out()).contains(": 50,", "no address is left");
        assertThat(Json.parse(call(host, "ADD", "c", container, red).output()).number("routes/1/advmss"))
                .isEqualTo(1200);
        assertThat(container.run("ip route show table all"))
                .contains("table 4000000000 metric 7 onlink mtu 1300 advmss 1200", "10.8.0.0/16 dev eth0 scope link");
        gatun.stop();
        call(host, "GC", "", "", red).exits(0);

        assertThat(container.run("ip link")).doesNotContain("eth0");
        assertThat(Files.readString(site.file("plugins/current.log"))).endsWith("DEL c\nGC \n");
        assertThat(Files.readString(site.file("plugins/current.gc")))
                .contains("\"cni.dev/valid-attachments\":[{\"containerID\":\"other\"");
    }

    @Test
    void theHostsOwnKernelHearsNothingOfAContainer() throws Exception {
        Host host = host();
        Host container = site.host();
        host.run(
                "ip link set lo up; ip address add 192.0.2.1/32 dev lo; sysctl -w net.ipv4.conf.{all,default}.rp_filter=0");
        Gatun gatun = host.forward("host", HOST);
        call(host, "ADD", container, red("")).exits(0);

        container.shell("ping -c 1 -W 1 192.0.2.1").exits(1);
        await("the drop", () -> gatun.count("drops/no-route") == 1);
        assertThat(host.run("awk '$1 == \"Ip:\" && $4 ~ /^[0-9]/ { print $4 }' /proc/net/snmp"))
                .isEqualTo("0\n");
    }

    @Test
    void aFailedAddLeavesNothingBehind() throws Exception {
        Host host = host();
        Host container = site.host();
        assertThat(code(call(host, "ADD", container, red("")))).isEqualTo(11);
        assertNothingLeft(host, container);

        Gatun gatun = host.forward("host", HOST);
        assertThat(call(host, "ADD", container, "\"tenant\": \"green\",")
                        .exits(1)
                        .out())
                .contains(": 7,", "needs the tenant");
        assertNothingLeft(host, container);
        assertThat(code(call(host, "ADD", container, "\"tenant\": \"red\\ntenant del red\",")))
                .isEqualTo(7);
        assertThat(code(call(host, "ADD", container, red("\"steer\": [{\"dst\": \"::/0\", \"segs\": [\"x\"]}],"))))
                .isEqualTo(7);
        container.run("sysctl -w net.ipv6.conf.default.disable_ipv6=1");
        assertThat(code(call(host, "ADD", container, red("")))).isEqualTo(100);
        assertNothingLeft(host, container);
        assertThat(gatun.ask("show tenants")).isEqualTo("red table 100 sid fc00:1::100 containers 0\n");
    }

    @Test
    void attachmentsOutliveTheForwarderButNotTheirInterfaces() throws Exception {
        Host host = host();
        List<Host> containers = List.of(site.host(), site.host(), site.host());
        Gatun gatun = host.forward("host", HOST);
        for (Host container : containers) {
            call(
                            host,
                            "ADD",
                            container,
                            red("\"steer\": [{\"dst\": \"10.2.0.0/24\", \"segs\": [\"fc00::1\", \"fc00::2\"]}],"))
                    .exits(0);
        }
        gatun.process().signal("KILL").status();
        call(host, "DEL", containers.get(1), red("")).exits(0);

        Gatun lacking = host.forward("host", HOST.replace("red", "blue"));
        assertThat(lacking.process().err()).contains("stays cut off: container gt");
        lacking.ask("tenant add green table 5");
        lacking.stop();

        Gatun restarted = host.forward("host", HOST);
        containers.getFirst().pingOnce("10.1.0.4");
        Gatun again = host.takeOver(restarted);
        containers.getFirst().pingOnce("10.1.0.4");
        assertThat(again.ask("show containers").lines())
                .hasSize(2)
                .allMatch(line -> line.contains("steer 10.2.0.0/24 segs fc00::1,fc00::2"));
        containers.getLast().run("ip link del eth0");
        again.process().awaitText("has gone with its interface");
        assertThat(again.ask("show containers")).hasLineCount(1);
        again.stop();
    }

    @Test
    void aHundredContainersAreRestoredFromAFileOfTheFirstFormat() throws Exception {
        Host host = host();
        Host first = site.host();
        Host last = site.host();
        host.cable("c1", first, "eth0");
        host.cable("c100", last, "eth0");
        host.run("for i in $(seq 2 99); do echo link add c$i up type veth peer name d$i; done | ip -batch -");
        String plumbing =
                "ip link set eth0 address 02:00:00:00:00:01; ip address add 10.1.0.%d/32 dev eth0; ip route add default via 10.1.0.254 dev eth0 onlink";
        first.run(plumbing.formatted(1));
        last.run(plumbing.formatted(100));
        site.write(
                "host.sock.containers",
                IntStream.rangeClosed(1, 100)
                        .mapToObj(i ->
                                "container add c%d tenant red address 10.1.0.%1$d gateway 10.1.0.254 lladdr 02:00:00:00:00:01 mtu 1388 steer fd10::/64 segs fc00::1 label web\n"
                                        .formatted(i))
                        .collect(joining("", "# Gatun's containers, format 1\n", "")));

        Gatun gatun = host.forward("host", HOST);
        assertThat(gatun.ask("show tenants")).contains("containers 100");
        first.pingOnce("10.1.0.100");
        gatun.stop();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''    | c    | /dev/null | red      | red                      | 4 | CNI_COMMAND is missing
            GROW  | c    | /dev/null | red      | red                      | 4 | CNI_COMMAND
            ADD   | ../c | /dev/null | red      | red                      | 4 | CNI_CONTAINERID
            ADD   | c    | ''        | red      | red                      | 4 | CNI_NETNS is missing
            ADD   | c    | /no/such  | red      | red                      | 4 | no such file
            ADD   | c    | /proc/self/ns/net | red | red                   | 4 | own namespace
            ADD   | c    | /dev/null | }}       | }                        | 6 | not JSON
            ADD   | c    | /dev/null | }}       | }} []                    | 6 | not one JSON object
            ADD   | c    | /dev/null | 1.0.0    | 9.9.9                    | 1 | 9.9.9
            CHECK | c    | /dev/null | 1.0.0    | 0.3.1                    | 1 | CHECK
            STATUS | ''  | ''        | red      | red                      | 1 | STATUS
            GC    | ''   | ''        | red      | red                      | 1 | GC
            CHECK | c    | /dev/null | red      | red                      | 7 | prevResult
            ADD   | c    | /dev/null | "tenant" | "tennant"                | 2 | tennant: red
            ADD   | c    | /dev/null | "tenant" | "direct": true, "tenant" | 7 | either
            ADD   | c    | /dev/null | "tenant" | "mtu": "big", "tenant"   | 7 | mtu must be a whole number
            ADD   | c    | /dev/null | host-local | ../../bin/true         | 7 | ipam.type
            DEL   | c    | ''        | host-local | absent                 | 7 | no IPAM plugin absent
            """)
    void badInputGetsTheSpecificationsError(
            String command, String id, String namespace, String right, String wrong, int code, String cause)
            throws Exception {
        Json error = Json.parse(
                call(site.local, command, id, namespace, network(red("")).replace(right, wrong))
                        .exits(1)
                        .out());
        assertThat(error.number("code")).isEqualTo(code);
        assertThat(error.text("msg")).contains(cause);
        assertThat(error.text("cniVersion")).isIn("1.0.0", wrong);
    }

    @Test
    void versionListsWhatIsSupported() throws Exception {
        Json answer = Json.parse(call(site.local, "VERSION", "", "", "{\"cniVersion\": \"0.4.0\"}")
                .output());
        assertThat(answer.text("cniVersion")).isEqualTo("0.4.0");
        assertThat(answer.at("supportedVersions").items())
                .extracting(Json::value)
                .containsExactly("0.3.0", "0.3.1", "0.4.0", "1.0.0", "1.1.0");
    }

    @Test
    void theMultusAttachmentsConfigurationIsTaken() throws Exception {
        String manifest = Files.readString(Site.ROOT.resolve("docker/kubernetes/attachment.yaml"));
        String config = manifest.substring(manifest.indexOf('{'))
                .replace("/run/gatun/gatun.sock", site.file("host.sock").toString())
                .replace("\"host-local\",", "\"host-local\", \"dataDir\": \"" + site.file("leases") + "\",");
        Host host = host();
        Host pod = site.host();
        host.forward("host", HOST);
        call(host, "ADD", "pod", "/run/netns/" + pod.name(), config).exits(0);
        pod.pingOnce("fd10:1::1");
    }
}
