package dev.gatun.acceptance.soak;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Numbered packets from Alice to Bob, by {@code flows.py}. The UDP port says what the router must do with each. */
final class Flows {
    static final int PROXIED = 7000;
    static final int ROUTED = 7001;
    static final int DROPPED_BY_CHAIN = 7002;
    static final int DROPPED_BY_P4 = 7003;
    static final int FLOWS_PER_PORT = 16;

    private static final List<String> TARGETS = List.of(
            Line.BOB + "," + PROXIED,
            Line.BOB4 + "," + ROUTED,
            Line.BOB + "," + DROPPED_BY_CHAIN,
            Line.BOB4 + "," + DROPPED_BY_P4);

    /** Some minutes' worth, which outlasts any take-over. */
    private static final int MOST_ROUNDS = 15_000;

    private final Host alice;
    private final Path report;
    private final Child receiver;
    private long rounds;

    Flows(Site site, Line line) throws Exception {
        alice = line.alice();
        report = site.file("arrivals.json");
        receiver = script(line.bob(), "receive", report.toString());
        await("the receiver", () -> Files.exists(report) || !receiver.isAlive());
    }

    private static Child script(Host host, String verb, String argument) throws IOException {
        String script = Site.ROOT + "/tests/acceptance/src/test/python/flows.py";
        return host.start(Stream.concat(Stream.of("/usr/bin/python3", script, verb, argument), TARGETS.stream())
                .toArray(String[]::new));
    }

    /** A round is one packet of each flow. */
    void send(int count) throws Exception {
        finish(script(alice, "send", Integer.toString(count)));
    }

    Child start() throws Exception {
        return script(alice, "send", Integer.toString(MOST_ROUNDS)).awaitText("flowing");
    }

    void stop(Child sender) throws Exception {
        finish(sender.signal("TERM"));
    }

    private void finish(Child sender) throws Exception {
        rounds += Long.parseLong(sender.output().replaceAll("\\D", ""));
    }

    long sent() {
        return rounds * FLOWS_PER_PORT * TARGETS.size();
    }

    /** Fails once a packet has come twice, out of order or to the wrong place. */
    long arrivals(int port) throws IOException {
        assertThat(receiver.isAlive()).as("the receiver: %s", receiver.err()).isTrue();
        return Json.parse(Files.readString(report)).number(Integer.toString(port));
    }
}
