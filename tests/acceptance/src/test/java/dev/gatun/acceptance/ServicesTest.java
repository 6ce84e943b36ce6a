package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Two Linux boxes, each a stateful firewall with a NAT, behind the two directions of one End.AD service. The forwarder is the
 * headend and the egress too.
 *
 * <pre>
 * alice --- a  router  b --- bob
 *         inN |    | outN
 *             box N
 * </pre>
 */
class ServicesTest {
    private static final String BOX = """
            ip addr add fd00:N:1::2/64 dev inside nodad; ip addr add fd00:N:2::2/64 dev outside nodad
            ip addr add 10.N.1.2/24 dev inside; ip addr add 10.N.2.2/24 dev outside
            ip route add 2001:db8:a::/64 via fd00:N:1::1; ip route add 192.0.2.0/24 via 10.N.1.1
            ip route add ::/0 via fd00:N:2::1; ip route add default via 10.N.2.1
            sysctl -w net.ipv6.conf.all.forwarding=1 net.ipv4.ip_forward=1
            nft -f - <<END
            table inet box {
                chain cross {
                    type filter hook forward priority 0; policy drop
                    ct state established,related accept
                    iifname inside tcp flags syn / syn,ack accept
                    udp dport 1205 accept
                }
                chain translate {
                    type nat hook postrouting priority 100
                    oifname outside ip saddr 192.0.2.0/24 snat ip to 203.0.113.N
                }
            }
            END
            """;
    private static final String LEGS = """
            port add inN af_packet inN
            port add outN af_packet outN
            ip addr add fd00:N:1::1/64 dev inN
            ip addr add 10.N.1.1/24 dev inN
            ip addr add fd00:N:2::1/64 dev outN
            ip addr add 10.N.2.1/24 dev outN
            """;
    private static final String CHAIN = """
            ip sr tunsrc set fc00::1
            ip -6 route add fc00::ad1 encap seg6local action End.AD service firewall \\
                instance one nh6 fd00:1:1::2 nh4 10.1.1.2 oif in1 iif out1 instance two nh6 fd00:2:1::2 nh4 10.2.1.2 oif in2 iif out2 \\
                probe misses 20 dev lo
            ip -6 route add fc00::ad2 encap seg6local action End.AD service firewall \\
                instance one nh6 fd00:1:2::2 nh4 10.1.2.2 oif out1 iif in1 instance two nh6 fd00:2:2::2 nh4 10.2.2.2 oif out2 iif in2 \\
                probe misses 20 dev lo
            ip -6 route add fc00::d encap seg6local action End.DT46 table main dev lo
            policy add out path main segs fc00::ad1,fc00::d
            policy add back path main segs fc00::ad2,fc00::d
            ip -6 route add 2001:db8:b::/64 policy out table 1
            ip route add 198.51.100.0/24 policy out table 1
            ip -6 route add 2001:db8:a::/64 policy back table 2
            ip route add 203.0.113.0/24 policy back table 2
            ip -6 rule add iif a lookup 1
            ip rule add iif a lookup 1
            ip -6 rule add iif b lookup 2
            ip rule add iif b lookup 2
            """;
    private static final int EACH = 24;

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    private final List<Host> boxes = new ArrayList<>();
    private int commands;

    private static Child connections(Host host, String arguments) throws IOException {
        return host.shell(
                "exec /usr/bin/python3 " + Site.ROOT + "/tests/acceptance/src/test/python/connections.py " + arguments);
    }

    /** What each connection of each client gets. */
    private List<List<String>> tell(List<Child> clients, String command) throws Exception {
        commands++;
        List<List<String>> answers = new ArrayList<>();
        for (Child client : clients) {
            client.type(command + "\n");
        }
        for (Child client : clients) {
            List<String> words = List.of(client.awaitText("#" + commands + "\n")
                    .out()
                    .lines()
                    .toList()
                    .getLast()
                    .split(" ", -1));
            answers.add(words.subList(0, words.size() - 1));
        }
        return answers;
    }

    @Test
    void killingOneInstanceBreaksOnlyItsOwnConnections() throws Exception {
        Line line = Line.on(site);
        String legs = "";
        for (String number : List.of("1", "2")) {
            boxes.add(site.host());
            line.router().cable("in" + number, boxes.getLast(), "inside");
            line.router().cable("out" + number, boxes.getLast(), "outside");
            boxes.getLast().run(BOX.replaceAll("(?<!E)N", number));
            legs += LEGS.replace("N", number);
        }
        Gatun gatun = line.forward(legs + CHAIN);
        await(
                "both instances",
                () -> gatun.show("services").at("0/instances").items().stream()
                        .allMatch(instance -> instance.number("probes") > 20
                                && instance.text("alive").equals("true")));
        connections(line.bob(), "serve").awaitText("listening");
        List<Child> clients = List.of(
                connections(line.alice(), Line.BOB4 + " " + EACH), connections(line.alice(), Line.BOB + " " + EACH));

        List<List<String>> first = tell(clients, "open");
        assertThat(first.getFirst()).containsOnly("203.0.113.1", "203.0.113.2");
        assertThat(first.getLast()).containsOnly(Line.ALICE);
        Gatun successor = line.router().takeOver(gatun);
        assertThat(tell(clients, "ask")).as("after a take-over").isEqualTo(first);

        // It still answers ping and neighbour discovery, so only a probe that passes through it can tell.
        boxes.getFirst().run("nft insert rule inet box cross drop");
        await("a dead instance", () -> successor.ask("events").contains("instance \"one\" is dead"));
        List<List<String>> second = tell(clients, "open");
        assertThat(second.getFirst().subList(0, EACH))
                .isEqualTo(first.getFirst().stream()
                        .map(seen -> seen.endsWith(".1") ? "broken" : seen)
                        .toList());
        assertThat(second.getFirst().subList(EACH, 2 * EACH)).containsOnly("203.0.113.2");
        assertThat(second.getLast().subList(0, EACH)).containsOnly(Line.ALICE, "broken");
        assertThat(second.getLast().subList(EACH, 2 * EACH)).containsOnly(Line.ALICE);

        boxes.getLast().run("ip link set dev outside down");
        await("a dead service", () -> successor.ask("events").contains("its traffic is dropped"));
        assertThat(line.alice().shell("ping -c 1 -W 1 " + Line.BOB).status()).isEqualTo(1);
        assertThat(successor.stop().number("drops/service-down")).isPositive();
    }
}
