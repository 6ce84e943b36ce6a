package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Frr;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Real FRR on two attached nodes. IS-IS carries the IPv4 loopbacks and OSPFv3 the IPv6 ones. BGP runs between the
 * latter, and carries the hosts' subnets of both families.
 *
 * <pre>
 *                          .-- fast --.
 * alice --- lan   west  ---            ---  east   lan --- bob
 *                          '-- slow --'
 * </pre>
 */
class FrrTest {
    private static final String BOB = "2001:db8:2::2";
    private static final String BOB4 = "10.2.0.2";
    private static final int ECHOES = 200;

    private static final String PORTS = """
            port add lan af_packet lan-wire
            port add fast af_packet fast-wire
            port add slow af_packet slow-wire
            kernel attach
            """;

    private static final String LINK = """
            interface NAME
             ip router isis core
             isis hello-interval 1
             isis hello-multiplier 100
             isis metric COST
             ipv6 ospf6 area 0
             ipv6 ospf6 network point-to-point
             ipv6 ospf6 hello-interval 1
             ipv6 ospf6 dead-interval 100
             ipv6 ospf6 cost COST
            """;

    private static final String ROUTING = """
            router isis core
             is-type level-2-only
             lsp-gen-interval 1
             net 49.0001.0000.0000.000HERE.00
            router ospf6
             ospf6 router-id 10.255.0.HERE
            exit
            interface lo
             ip router isis core
             isis passive
             ipv6 ospf6 area 0
            route-map own-loopback permit 1
             set ip next-hop 10.255.0.HERE
            router bgp 65000
             bgp router-id 10.255.0.HERE
             neighbor fd00:ff::THERE remote-as 65000
             neighbor fd00:ff::THERE update-source fd00:ff::HERE
             neighbor fd00:ff::THERE timers connect 1
             address-family ipv4 unicast
              network 10.HERE.0.0/24
              neighbor fd00:ff::THERE route-map own-loopback out
             exit-address-family
             address-family ipv6 unicast
              network 2001:db8:HERE::/64
              neighbor fd00:ff::THERE activate
             exit-address-family
            exit
            """;

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    /** The far addresses are those of the host behind the other router. */
    private record Router(Gatun gatun, Frr frr, List<String> farAddresses) {
        boolean sendsBy(String port) throws IOException {
            for (String address : farAddresses) {
                String route = gatun.ask("route get " + address);
                if (!route.contains("dev " + port)
                        || route.replace("dev " + port, "").contains("dev ")) {
                    return false;
                }
            }
            return true;
        }

        /** The way to each far address, as Gatun, the kernel and FRR see it. The first that differs is at fault. */
        String summary() throws Exception {
            StringBuilder all = new StringBuilder();
            for (String address : farAddresses) {
                String family = address.contains(":") ? "ipv6" : "ip";
                all.append("""
                        %s to %s
                          FRR:    %s
                          kernel: %s
                          Gatun:  %s
                        """.formatted(
                                gatun.name(),
                                address,
                                oneLine(frr.ask("show " + family + " route " + address)),
                                oneLine(frr.host().run("ip route get " + address + " 2>&1 || true")),
                                oneLine(gatun.ask("route get " + address))));
            }
            return all.toString();
        }

        private static String oneLine(String text) {
            return text.strip().replaceAll("\\s+", " ");
        }

        String details() throws Exception {
            StringBuilder all = new StringBuilder("== " + gatun.name() + "\n");
            all.append(gatun.ask("show routes")).append(gatun.ask("show drops"));
            for (String subject : List.of(
                    "ip route",
                    "ipv6 route",
                    "isis neighbor",
                    "ipv6 ospf6 neighbor",
                    "bgp summary",
                    "isis database detail",
                    "ipv6 ospf6 database detail")) {
                all.append(frr.ask("show " + subject));
            }
            return all.toString();
        }

        long toKernel(String... classes) throws IOException {
            Json report = gatun.show("kernel");
            return Stream.of(classes)
                    .mapToLong(kind -> report.number("classes/" + kind + "/passed"))
                    .sum();
        }
    }

    @Test
    void trafficFollowsLearnedRoutesOnTheFastPathAndFailsOver() throws Exception {
        Host westHost = site.host();
        Host eastHost = site.host();
        westHost.cable("fast-wire", eastHost, "fast-wire");
        westHost.cable("slow-wire", eastHost, "slow-wire");
        Host alice = customer(westHost, 1);
        customer(eastHost, 2);
        Router west = router(westHost, "west", 1, 2);
        // FRR 8.4 deals the costs in its own LSP out to a neighbour's adjacencies in the order in which those formed,
        // whatever their links. The LSP lists the slow link first, so its adjacency has to be the older one.
        westHost.run("ip link set fast-wire down");
        Router east = router(eastHost, "east", 2, 1);
        assertCarries("slow", alice, west, east);

        westHost.run("ip link set fast-wire up");
        assertCarries("fast", alice, west, east);
        assertThat(west.frr.ask("show isis neighbor"))
                .containsPattern("fast .* Up")
                .containsPattern("slow .* Up");
        assertThat(west.frr.ask("show ipv6 ospf6 neighbor")).contains("Full");
        assertThat(west.gatun.ask("show routes"))
                .containsPattern("10.255.0.2 .*proto isis .*origin kernel")
                .containsPattern("fd00:ff::2 .*proto ospf .*origin kernel")
                .containsPattern("10.2.0.0/24 .*proto bgp .*origin kernel")
                .containsPattern("2001:db8:2::/64 .*proto bgp .*origin kernel");
        assertThat(west.toKernel("bgp")).isPositive();
        assertThat(west.toKernel("routing")).isPositive();

        String sessions = west.frr
                .ask("show bgp neighbors")
                .replaceAll("(?s).*(Connections established \\d+; dropped \\d+).*", "$1");
        String twins = westHost.run("ip -o link; ip address");
        Gatun old = west.gatun;
        west = new Router(westHost.takeOver(old), west.frr, west.farAddresses);
        old.process().exits(0);
        assertCarries("fast", alice, west, east);
        assertThat(westHost.run("ip -o link; ip address")).isEqualTo(twins);
        assertThat(west.frr.ask("show bgp neighbors")).contains("BGP state = Established", sessions);

        westHost.run("ip link set fast-wire down");
        assertCarries("slow", alice, west, east);
        await(
                "the far end's loss of carrier",
                () -> eastHost.run("ip link show fast").contains("NO-CARRIER"));

        westHost.run("ip link set fast-wire up");
        assertCarries("fast", alice, west, east);
        west.gatun.stop();
        assertThat(westHost.run("sysctl -n net.ipv4.conf.fast-wire.rp_filter"))
                .isEqualTo(westHost.run("sysctl -n net.ipv4.conf.default.rp_filter"));
        east.gatun.stop();
    }

    private static void assertCarries(String port, Host alice, Router west, Router east) throws Exception {
        Callable<Boolean> routed = () -> west.sendsBy(port) && east.sendsBy(port);
        long sent;
        long answered;
        // While IS-IS converges it may choose a link and leave it again. Only a count under one choice says anything.
        do {
            try {
                await("routes by " + port, routed);
                alice.run("until ping -c 1 -W 1 %s && ping -c 1 -W 1 %s; do :; done".formatted(BOB, BOB4));
            } catch (AssertionError late) {
                throw new AssertionError(
                        "no traffic by " + port + "\n" + west.summary() + east.summary() + west.details()
                                + east.details(),
                        late);
            }
            sent = -west.gatun.count("ports/" + port + "/tx");
            answered = -east.gatun.count("ports/" + port + "/tx");
            alice.echo(BOB, ECHOES);
            // It fails with fewer answers. It may get more, because it goes on asking while the last is late.
            alice.run("ping -q -f -c " + ECHOES + " -w 100 " + BOB4);
            sent += west.gatun.count("ports/" + port + "/tx");
            answered += east.gatun.count("ports/" + port + "/tx");
        } while (!routed.call());

        assertThat(sent).isGreaterThanOrEqualTo(2 * ECHOES);
        assertThat(answered).isGreaterThanOrEqualTo(2 * ECHOES);
        assertThat(west.toKernel("transit", "local") + east.toKernel("transit", "local"))
                .isZero();
    }

    private Host customer(Host router, int number) throws Exception {
        Host host = site.host();
        router.cable("lan-wire", host, "eth0");
        host.run("""
                ip addr add 2001:db8:N::2/64 dev eth0
                ip addr add 10.N.0.2/24 dev eth0
                ip route add ::/0 via 2001:db8:N::1
                ip route add default via 10.N.0.1
                """.replace("N", Integer.toString(number)));
        return host;
    }

    /** The kernel's own forwarding stays off, so whatever arrives has come by the fast path. */
    private Router router(Host host, String name, int here, int there) throws Exception {
        UnaryOperator<String> numbered =
                text -> text.replace("THERE", Integer.toString(there)).replace("HERE", Integer.toString(here));
        Gatun gatun = host.forward(name, PORTS);
        host.run(numbered.apply("""
                sysctl -w net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0
                ip link set lo up
                ip addr add 10.255.0.HERE/32 dev lo
                ip addr add fd00:ff::HERE/128 dev lo
                ip addr add 10.HERE.0.1/24 dev lan
                ip addr add 2001:db8:HERE::1/64 dev lan
                ip addr add 10.10.0.HERE/24 dev fast
                ip addr add 10.20.0.HERE/24 dev slow
                """));
        // The LSP lists the links in this order. IS-IS treats one as a LAN, so that both kinds of hello cross Gatun.
        String config = numbered.apply(ROUTING)
                + LINK.replace("NAME", "slow").replace("COST", "50")
                + LINK.replace("NAME", "fast").replace("COST", "10")
                + " isis network point-to-point\n";
        return new Router(
                gatun,
                Frr.start(site, host, name, config, "isisd", "ospf6d", "bgpd"),
                List.of(numbered.apply("2001:db8:THERE::2"), numbered.apply("10.THERE.0.2")));
    }
}
