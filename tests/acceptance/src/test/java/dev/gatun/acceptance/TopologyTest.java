package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Frr;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.network.file.NetworkFile;
import dev.gatun.network.topology.Topology;
import dev.gatun.text.Refusal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Reads the topology from real FRR, which runs both protocols. To IS-IS, the second link is a LAN.
 * West and hub have an address in their locators, and east redistributes a route to its own.
 *
 * <pre>
 * west (10)---(20) hub (20)---(30) east
 * </pre>
 */
class TopologyTest {
    private static final String ROUTER = """
            router isis core
             is-type level-2-only
             lsp-gen-interval 1
             net 49.0001.0000.0000.000HERE.00
             redistribute ipv6 kernel level-2
            exit
            router ospf6
             ospf6 router-id 10.255.0.HERE
             redistribute kernel
            exit
            interface lo
             ipv6 router isis core
             isis passive
             ipv6 ospf6 area 0
            exit
            """;
    private static final String LINK = """
            interface %s
             ipv6 router isis core
             isis hello-interval 1
             isis hello-multiplier 100
             isis metric HERE0
             %s
             ipv6 ospf6 network point-to-point
             ipv6 ospf6 hello-interval 1
             ipv6 ospf6 dead-interval 100
             ipv6 ospf6 cost HERE0
             ipv6 ospf6 area 0
            exit
            """;
    private static final String FIRST = LINK.formatted("first", "isis network point-to-point");
    private static final String SECOND = LINK.formatted("second", "!");
    private static final String FILE = """
            name: line
            routing: PROTOCOL
            topology: {socket: r1-frr/PROTOCOLd.vty}
            nodes:
              west: {locator: "fc00:1::/48"}
              hub: {locator: "fc00:2::/48"}
              east: {locator: "fc00:3::/48"}
            """;

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    @Test
    void bothProtocolsGiveTheLinksWithTheirCosts() throws Exception {
        Site.assumeRoot();
        Host west = site.host();
        Host hub = site.host();
        Host east = site.host();
        west.cable("first", hub, "first");
        hub.cable("second", east, "second");
        west.run("ip link set lo up; ip addr add fc00:1::1/128 dev lo");
        hub.run("ip link set lo up; ip addr add fc00:2::1/48 dev lo");
        east.run("ip -6 route add blackhole fc00:3::/48");
        start(west, "1", FIRST);
        start(hub, "2", FIRST + SECOND);
        start(east, "3", SECOND);

        for (String protocol : List.of("ospf6", "isis")) {
            Path file = site.write(protocol + ".yaml", FILE.replace("PROTOCOL", protocol));
            await(
                    protocol + " has all links",
                    () -> links(file).equals(List.of("east - hub 30 20", "hub - west 20 10")));
            assertThat(site.local.gatun("network check " + file).output()).startsWith("line: 3 nodes, 2 links");
        }
    }

    private void start(Host host, String number, String links) throws Exception {
        Frr.start(site, host, "r" + number, (ROUTER + links).replace("HERE", number), "isisd", "ospf6d");
    }

    private static List<String> links(Path file) throws IOException {
        try {
            return Topology.resolve(NetworkFile.read(file)).links().stream()
                    .map(link -> link + " " + link.metric() + " " + link.reverseMetric())
                    .toList();
        } catch (Refusal unsettled) {
            return List.of(unsettled.toString());
        }
    }
}
