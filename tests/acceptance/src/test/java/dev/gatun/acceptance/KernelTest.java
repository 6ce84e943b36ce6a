package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** {@code kernel attach} against this machine's kernel. The ports of the {@link Line} are called west and east. */
class KernelTest {
    private static final String ATTACHED = """
            port add west af_packet a
            port add east af_packet b
            kernel attach
            """;

    @AutoClose
    private final Site site = new Site();

    private static Gatun attach(Line line, String more) throws Exception {
        line.router()
                .run(
                        "sysctl -w net.ipv6.conf.default.disable_ipv6=0 net.ipv6.conf.default.accept_dad=0 net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1");
        Gatun gatun = line.router().forward("router", ATTACHED + more);
        line.router().run("""
                ip addr add 2001:db8:a::1/64 dev west
                ip addr add 192.0.2.1/24 dev west
                ip addr add 2001:db8:b::1/64 dev east
                ip addr add 198.51.100.1/24 dev east
                """);
        awaitRoute(gatun, Line.BOB4, "dev east");
        await(
                "the addresses",
                () -> gatun.ask("route get 2001:db8:b::1").contains("local")
                        && gatun.ask("route get 2001:db8:a::1").contains("local"));
        return gatun;
    }

    private static void awaitRoute(Gatun gatun, String address, String text) throws Exception {
        await(text + " for " + address, () -> gatun.ask("route get " + address).contains(text));
    }

    private static long passed(Gatun gatun, String kind) throws IOException {
        return gatun.show("kernel").number("classes/" + kind + "/passed");
    }

    @Test
    void routesOnALinkThatIsDownAndRulesAboutFlowsAreFollowed() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        Host router = line.router();
        Gatun gatun = attach(line, "");
        router.run("""
        sysctl -w net.ipv4.conf.all.ignore_routes_with_linkdown=1
        ip link add name cut up type veth peer name other
        ip addr add 10.7.0.1/24 dev cut
        ip route add 203.0.113.0/24 via 198.51.100.2
        """);
        awaitRoute(gatun, "203.0.113.1", "dev east");

        router.run("ip route replace 203.0.113.0/24 via 10.7.0.2; ip route del 203.0.113.0/24");
        await("the route to go", () -> !gatun.ask("show routes").contains("203.0.113.0"));

        router.run(
                "ip rule add pref 7 ipproto icmp tos 0x10 prohibit; ip rule add pref 8 ipproto tcp dport 80-89 sport 5 prohibit");
        await("the rules", () -> gatun.ask("ip rule show").contains("ipproto tcp sport 5 dport 80-89 prohibit"));
        line.alice().pingOnce(Line.BOB4);
        line.alice().shell("ping -c 1 -W 30 -Q 0x10 " + Line.BOB4).exits(1);
        assertThat(gatun.count("drops/prohibited")).isOne();
        gatun.stop();
    }

    @Test
    void theKernelTakesWhatIsItsOwnAndGatunForwardsTheRest() throws Exception {
        Line line = Line.on(site);
        Host router = line.router();
        Gatun gatun = attach(line, """
                ip addr add 192.0.2.7/24 dev west
                ip addr add 2001:db8:a::7/64 dev west
                ip route add blackhole 203.0.113.0/24 metric 500
                """);

        // Each frame is seen under the port too, and must not be forwarded twice.
        assertThat(line.alice().run("ping -c 5 -i 0.05 -w 100 " + Line.BOB4)).doesNotContain("DUP");
        line.alice().echo(Line.BOB, 50);
        line.alice().pingOnce("192.0.2.7");
        line.alice().pingOnce("2001:db8:a::7");
        assertThat(passed(gatun, "local") + passed(gatun, "transit")).isZero();
        assertThat(router.run("grep -w Ip6OutForwDatagrams /proc/net/snmp6")).endsWith("\t0\n");

        line.alice().pingOnce("192.0.2.1");
        line.alice().run("ping -c 1 -W 30 -s 3000 2001:db8:b::1");
        router.pingOnce(Line.BOB);
        assertThat(passed(gatun, "local")).isEqualTo(1 + 3 + 1);
        Child server = router.start("iperf3", "-s", "-1", "--forceflush").awaitText("listening");
        line.alice().run("iperf3 -c 192.0.2.1 -n 1M");
        server.exits(0);

        assertOwnEntriesWinAndStayApart(router, gatun);
        assertForeignRoutesAreLeftToTheKernel(line, gatun);
        assertAFloodSparesBgp(line, gatun);

        router.run(
                "ip link set east address 02:00:00:00:00:77 mtu 1400; ip neigh replace 198.51.100.9 lladdr 02:00:00:00:00:09 dev east");
        await(
                "the neighbour",
                () -> gatun.ask("show neighbours")
                        .contains("198.51.100.9 dev east lladdr 02:00:00:00:00:09 PERMANENT origin kernel"));
        assertThat(gatun.ask("show links east"))
                .contains("mtu 1400", "02:00:00:00:00:77", "198.51.100.1/24 origin kernel");
        gatun.ask("ip link set west mtu 1300");
        await("the twin's MTU", () -> router.run("ip link show west").contains("mtu 1300"));
        router.run("ip link delete east");
        awaitRoute(gatun, Line.BOB4, "no-route");

        gatun.stop();
        assertThat(router.run("ip link")).doesNotContain("west");
        assertThat(router.run("sysctl -n net.ipv4.conf.a.rp_filter"))
                .isEqualTo(router.run("sysctl -n net.ipv4.conf.default.rp_filter"));
    }

    private static void assertOwnEntriesWinAndStayApart(Host router, Gatun gatun) throws Exception {
        router.run(
                "ip route add 203.0.113.0/24 via 198.51.100.2 metric 1; ip route add 203.0.113.128/25 via 198.51.100.2");
        awaitRoute(gatun, "203.0.113.129", "dev east");
        assertThat(gatun.ask("route get 203.0.113.1")).contains("blackhole");
        assertThat(gatun.ask("show routes 203.0.113.0/24")).isEqualTo("""
                blackhole 203.0.113.0/24 metric 500 origin gatun
                203.0.113.0/24 via 198.51.100.2 dev east metric 1 origin kernel
                """);
        assertThat(gatun.ask("show config")).contains("kernel attach").doesNotContain("198.51.100");
        assertThat(gatun.ctl("ip route del 203.0.113.128/25").exits(2).err()).contains("no such route");

        gatun.ask("ip route del 203.0.113.0/24");
        assertThat(gatun.ask("route get 203.0.113.1")).contains("dev east");
        gatun.ask("reload");
        assertThat(gatun.ask("route get 203.0.113.1")).contains("blackhole");
        assertThat(gatun.ask("route get 203.0.113.129")).contains("dev east");
    }

    private void assertForeignRoutesAreLeftToTheKernel(Line line, Gatun gatun) throws Exception {
        Host carol = site.host();
        line.router().cable("side", carol, "eth0");
        carol.run("ip addr add 2001:db8:c::2/64 dev eth0; ip route add ::/0 via 2001:db8:c::1");
        line.router().run("ip addr add 2001:db8:c::1/64 dev side; ip route add 2001:db8::/32 via " + Line.BOB);
        awaitRoute(gatun, "2001:db8:c::2", "left to the kernel (dev side)");

        line.alice().echo("2001:db8:c::2", 20);
        assertThat(passed(gatun, "transit")).isEqualTo(20);
        assertThat(gatun.ask("show kernel")).contains("route 2001:db8:c::/64 left to the kernel (dev side)");
        gatun.process().awaitText("gatun: route 2001:db8:c::/64 left to the kernel (dev side)");
    }

    private static void assertAFloodSparesBgp(Line line, Gatun gatun) throws Exception {
        gatun.ask("kernel limit local 10");
        Child server = line.router()
                .start("iperf3", "-s", "-1", "-p", "179", "--forceflush")
                .awaitText("listening");
        Child flood = line.alice().shell("exec ping -q -i 0.002 -w 100 192.0.2.1");
        await("drops", () -> gatun.show("kernel").number("classes/local/dropped") > 100);
        line.alice().run("iperf3 -c 192.0.2.1 -p 179 -n 100K -l 1K -b 500K");
        server.exits(0);
        flood.close();

        assertThat(passed(gatun, "bgp")).isPositive();
        assertThat(gatun.show("kernel").number("classes/bgp/dropped")).isZero();
    }

    @Test
    void theTableEqualsTheKernelsAfterALargeBatchAndAfterRandomChanges() throws Exception {
        Line line = Line.on(site);
        Host router = line.router();
        Gatun gatun = attach(line, "");
        List<String> routes = IntStream.range(0, 200_000)
                .mapToObj(i -> i % 4 < 2
                        ? "%d.%d.%d.0/24 via 198.51.100.%d".formatted(11 + (i >> 16), i >> 8 & 255, i & 255, 2 + i % 7)
                        : "2001:db9:%x:%x::/64 via 2001:db8:b::%d".formatted(1 + (i >> 12), 1 + (i & 0xfff), 2 + i % 7))
                .toList();
        site.write(
                "add", routes.stream().map(route -> "route add " + route + "\n").collect(joining()));
        site.write(
                "del",
                IntStream.range(0, routes.size() / 2)
                        .mapToObj(i -> "route del " + routes.get(2 * i) + "\n")
                        .collect(joining()));

        router.run("ip -batch add");
        await("the last route", () -> gatun.ask("route get 2001:db9:31:d40::1").contains("via"));
        // Stopped, it cannot keep up on any machine, so its socket is sure to overrun.
        long overruns = gatun.show("kernel").number("overruns");
        gatun.process().signal("STOP");
        router.run("ip -batch del");
        gatun.process().signal("CONT");
        assertThat(awaitEqualTables(router, gatun, 1)).hasSize(100_000 + 4 + 1);
        assertThat(gatun.show("kernel").number("overruns")).isGreaterThan(overruns);

        // A device that goes down takes its IPv4 routes along without a word.
        router.run("ip link set east down; ip link set east up; ip addr add 2001:db8:b::1/64 dev east");
        assertThat(awaitEqualTables(router, gatun, 2)).hasSize(4 + 2);

        Random random = new Random(8);
        for (int round = 3; round < 13; round++) {
            site.write(
                    "random",
                    Stream.generate(() -> randomCommand(random) + "\n")
                            .limit(60)
                            .collect(joining()));
            router.run("ip -force -batch random || true");
            awaitEqualTables(router, gatun, round);
        }
        gatun.stop();
    }

    /** Many are refused, which does no harm. */
    private static String randomCommand(Random random) {
        boolean ipv4 = random.nextBoolean();
        Supplier<String> via = () -> "via "
                + (ipv4 ? random.nextBoolean() ? "192.0.2." : "198.51.100." : "2001:db8:a::") + (2 + random.nextInt(3));
        String verb =
                List.of("add", "append", "prepend", "replace", "del", "del").get(random.nextInt(6));
        String route = "route " + verb + (ipv4 ? " 20.0.%d.0/24" : " 2001:dba:%d::/48").formatted(1 + random.nextInt(4))
                + " metric " + (1 + random.nextInt(2)) + " ";
        int id = 1 + random.nextInt(4);
        return switch (random.nextInt(12)) {
            case 0 -> "nexthop replace id " + id + " " + via.get() + " dev " + (random.nextBoolean() ? "west" : "east");
            case 1 -> random.nextInt(3) == 0 ? "nexthop del id " + id : "nexthop replace id 5 group 1/" + id;
            case 2 -> route + "nhid " + (id + random.nextInt(2));
            case 3, 4 -> route + "nexthop " + via.get() + " nexthop " + via.get();
            case 5 -> "address " + (random.nextInt(4) == 0 ? "del" : "add") + " 198.51.100.1/24 dev east";
            default -> route + via.get();
        };
    }

    /** The marker is a new route, so that the comparison waits for all that came before it. Returns the table. */
    private static List<String> awaitEqualTables(Host router, Gatun gatun, int marker) throws Exception {
        router.run("ip route add 203.0.113." + marker + " dev west");
        awaitRoute(gatun, "203.0.113." + marker, "dev west");
        await("the follower", () -> gatun.show("kernel").text("in_step").equals("true"));
        List<String> kernels = new ArrayList<>();
        for (String family : List.of("-4", "-6")) {
            Json.parse(router.run("ip -json " + family + " route")).items().stream()
                    .map(KernelTest::describe)
                    .filter(route -> !route.startsWith("fe80:"))
                    .forEach(kernels::add);
        }
        List<String> ours = gatun.show("routes table main").items().stream()
                .map(KernelTest::describe)
                .distinct()
                .toList();
        assertThat(byPrefix(ours)).isEqualTo(byPrefix(kernels));
        return ours;
    }

    /** The order counts only within a prefix. */
    private static Map<String, List<String>> byPrefix(List<String> routes) {
        return routes.stream()
                .distinct()
                .collect(Collectors.groupingBy(route -> route.substring(0, route.indexOf(' '))));
    }

    /** From the JSON of either side. */
    private static String describe(Json route) {
        Map<?, ?> fields = (Map<?, ?>) route.value();
        List<Json> paths = fields.containsKey("nexthops") ? route.at("nexthops").items() : List.of(route);
        return route.text("dst").replace("/32", "") + " metric " + requireNonNullElse(fields.get("metric"), 0) + " "
                + (fields.containsKey("nhid")
                        ? "nhid " + fields.get("nhid")
                        : paths.stream()
                                .map(path -> (Map<?, ?>) path.value())
                                .filter(path ->
                                        !String.valueOf(path.get("flags")).contains("dead"))
                                .map(path -> path.get("gateway") + " " + path.get("dev"))
                                .sorted()
                                .toList());
    }

    @Test
    void whatStandsInTheWayOfATwinIsNamed() throws Exception {
        Host router = Line.on(site).router();
        site.write("same.conf", "port add a af_packet a\nkernel attach\n");
        assertThat(router.gatun("run same.conf --socket same.sock").exits(1).err())
                .contains("port a:", "give the port another name");

        router.run("ip addr add 192.0.2.1/24 dev a");
        site.write("used.conf", ATTACHED);
        assertThat(router.gatun("run used.conf --socket used.sock").exits(1).err())
                .contains("interface a has addresses");
    }
}
