package dev.gatun.acceptance.soak;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Compares counts that must grow alike, whichever process did the counting. Each entry is the difference between two of
 * them, and must stay what it was before the first take-over.
 */
final class Books {
    static final int METRICS_PORT = 9100;

    /** The soak's own drops, and those of the hosts' router solicitations and the like. */
    private static final Set<String> USUAL_DROPS = Set.of("chain-drop", "p4-drop", "not-listening", "multicast");

    private static final int SETTLING_MS = 500;

    private final Host router;
    private final Flows flows;
    private final Map<String, Long> inside;
    private Map<String, Long> outside;

    private record Reading(Map<String, Long> inside, Map<String, Long> outside) {}

    Books(Host router, Flows flows, Gatun first) throws Exception {
        this.router = router;
        this.flows = flows;
        Reading opening = readSettled(first);
        inside = opening.inside;
        outside = opening.outside;
    }

    /** Lets all that is under way arrive. */
    void balance(Gatun gatun) throws Exception {
        Reading expected = new Reading(inside, outside);
        try {
            await("the books to balance", () -> read(gatun).equals(expected));
        } catch (AssertionError unbalanced) {
            throw new AssertionError("expected %s%nbut read %s".formatted(expected, read(gatun)), unbalanced);
        }
        assertThat(unread(gatun)).as("packets sent, less those received").isNotNegative();
    }

    /** What it has forwarded has arrived, but its counts have died with it. */
    void writeOffAKilledSuccessor(Gatun old) throws Exception {
        Map<String, Long> now = readSettled(old).outside;
        now.forEach((entry, surplus) -> assertThat(surplus).as(entry).isGreaterThanOrEqualTo(outside.get(entry)));
        outside = now;
    }

    /** The packets that came while nobody forwarded, or that only a killed successor has seen. */
    long unread(Gatun gatun) throws IOException {
        return flows.sent() - counter(gatun, "entry.received");
    }

    private Reading readSettled(Gatun gatun) throws Exception {
        Reading[] latest = {read(gatun)};
        await("the counts to settle", () -> {
            Reading before = latest[0];
            Thread.sleep(SETTLING_MS);
            latest[0] = read(gatun);
            return latest[0].equals(before);
        });
        return latest[0];
    }

    private Reading read(Gatun gatun) throws Exception {
        Json stats = gatun.show("stats");
        long received = counter(gatun, "entry.received");
        long toService = counter(gatun, "exit.sent");
        long decapsulated = stats.number("sids/1/packets");
        long routed = gatun.show("p4 register filter passed").at("entries").items().stream()
                .mapToLong(cell -> Long.decode(cell.text("value/0")))
                .sum();
        long inMap = gatun.show("map entry.flows").at("entries").items().stream()
                .mapToLong(flow -> flow.number("value"))
                .sum();
        long dropped = stats.number("drops/chain-drop") + stats.number("drops/p4-drop");

        Map<String, Long> own = new TreeMap<>();
        own.put("received - sent - dropped", received - toService - routed - dropped);
        own.put("back from the service - End.DT6", counter(gatun, "returned.received") - decapsulated);
        own.put("received - the map's sum", received - inMap);
        own.put("to the service - End.AD", toService - stats.number("sids/0/packets"));
        own.put("to the service - the policy", toService - stats.number("policies/0/paths/0/packets"));
        own.put("to the service - the monitor", toService - monitored());
        own.put("on the backup path", stats.number("sids/2/packets"));
        own.put("on the bond's backup", sentByKernel("spare"));
        own.put("arrived in spite of the chain", flows.arrivals(Flows.DROPPED_BY_CHAIN));
        own.put("arrived in spite of P4", flows.arrivals(Flows.DROPPED_BY_P4));
        own.put("buffers in use", stats.number("buffers_in_use"));
        ((Map<?, ?>) stats.at("drops").value()).forEach((reason, count) -> {
            if (!USUAL_DROPS.contains(reason.toString()) && ((Number) count).longValue() > 0) {
                own.put("dropped as " + reason, ((Number) count).longValue());
            }
        });

        Map<String, Long> seen = new TreeMap<>();
        seen.put("arrived - End.DT6", flows.arrivals(Flows.PROXIED) - decapsulated);
        seen.put("arrived - the P4 register", flows.arrivals(Flows.ROUTED) - routed);
        for (String port : Set.of("a", "b", "to", "from")) {
            seen.put("Linux's count - sent on " + port, sentByKernel(port) - stats.number("ports/" + port + "/tx"));
        }
        return new Reading(own, seen);
    }

    private static long counter(Gatun gatun, String name) throws IOException {
        return gatun.show("map " + name).number("packets");
    }

    private long sentByKernel(String port) throws Exception {
        return Long.parseLong(router.run("cat /sys/class/net/" + port + "/statistics/tx_packets")
                .strip());
    }

    private long monitored() throws Exception {
        return router.run("exec 3<>/dev/tcp/127.0.0.1/" + METRICS_PORT
                        + "; printf 'GET /metrics HTTP/1.0\\r\\n\\r\\n' >&3; cat <&3")
                .lines()
                .filter(metric -> metric.startsWith("gatun_monitor_packets_total"))
                .mapToLong(metric -> (long) Double.parseDouble(metric.substring(metric.lastIndexOf(' '))))
                .sum();
    }
}
