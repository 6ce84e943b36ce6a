package dev.gatun.acceptance.soak;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Chain;
import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.libc.Affinity;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * The part of {@code make soak} in which real processes replace each other. In each generation one successor is killed
 * part-way, and the next one takes over.
 *
 * <pre>
 * alice --- a  router  b --- bob        b and spare are a bond
 *            to |  ^ from
 *              service
 * </pre>
 */
public final class TakeOverSoak {
    private static final String OPTIONS = "--metrics " + Books.METRICS_PORT;

    /** What a successor is killed for saying, in turn. With the first three it has already forwarded packets. */
    private static final List<String> LAST_WORDS =
            List.of("done", "started", "forwarding", "switch", "built", "accept");

    /** These change only with the traffic. */
    private static final List<String> LEARNED =
            List.of("sids", "proxies", "policies", "maps", "map entry.flows", "p4 register filter passed");

    /** Neighbours come and go, and a monitor keeps some more blocks or fewer. */
    private static final int SLACK_IN_MESSAGES = 16;

    private static final int ROUNDS_WITHOUT_LOSS = 20;

    private final Line line;
    private final Flows flows;
    private final Books books;
    private final Footprints footprints;
    private final Map<String, Integer> firstMessageCounts = new HashMap<>();
    private Gatun gatun;

    private TakeOverSoak(Site site) throws Exception {
        line = Chain.on(site);
        line.router().cable("spare", site.router(), "eth0");
        line.router().run("ip link set lo up");
        List<Integer> cores = Affinity.allowedCores().reversed();
        assertThat(cores).as("cores for two workers").hasSizeGreaterThan(1);
        String config = Files.readString(Site.ROOT.resolve("tests/acceptance/src/test/resources/take-over-soak.conf"));
        gatun = line.router()
                .forward("router", "set workers %d,%d%n%s".formatted(cores.get(1), cores.get(0), config), OPTIONS);
        flows = new Flows(site, line);
        // The first packets wait for their neighbours, and some are dropped meanwhile.
        await("the first packets", () -> {
            flows.send(1);
            return flows.arrivals(Flows.PROXIED) > 0 && flows.arrivals(Flows.ROUTED) > 0;
        });
        flows.send(ROUNDS_WITHOUT_LOSS);
        books = new Books(line.router(), flows, gatun);
        footprints = new Footprints(site, line.router());
    }

    /** Takes the seconds after which no new generation begins. */
    public static void main(String[] arguments) throws Exception {
        Duration length = Duration.ofSeconds(Long.parseLong(arguments[0]));
        long startNs = System.nanoTime();
        try (Site site = new Site()) {
            TakeOverSoak soak = new TakeOverSoak(site);
            int generation = 0;
            do {
                String report = soak.generation(generation++);
                System.out.printf("%5d s  %s%n", TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNs), report);
            } while (System.nanoTime() - startNs < length.toNanos());
            soak.gatun.stop();
            System.out.printf(
                    "%d take-overs, and as many successors killed%n%s%n", generation, soak.footprints.checkFlat());
        }
    }

    private String generation(int number) throws Exception {
        String lastWord = LAST_WORDS.get(number % LAST_WORDS.size());
        long lostBefore = books.unread(gatun);
        killSuccessor(lastWord);
        changeAnEntry(number);
        // Traffic would teach the new process what the old one had failed to hand over.
        boolean isQuiet = number % 4 == 1;
        takeOver(isQuiet);
        return "killed at %-10s then took over %-13s  sent %,d, lost in this generation %,d  %s"
                .formatted(
                        lastWord,
                        isQuiet ? "in quiet" : "under traffic",
                        flows.sent(),
                        books.unread(gatun) - lostBefore,
                        footprints.sample(gatun));
    }

    private void killSuccessor(String lastWord) throws Exception {
        String config = gatun.ask("show config");
        int failures = failures();
        long descriptors = Footprints.descriptors(gatun);
        Child sender = flows.start();
        int messages = DoomedSuccessor.run(line.router(), gatun, OPTIONS, lastWord);
        await("the old process to go on", () -> failures() > failures);
        flows.stop(sender);

        if (LAST_WORDS.indexOf(lastWord) <= LAST_WORDS.indexOf("forwarding")) {
            books.writeOffAKilledSuccessor(gatun);
        }
        checkForwarding(config);
        await("the old process to close what it opened", () -> Footprints.descriptors(gatun) <= descriptors);
        assertThat(messages)
                .as("messages handed over before %s", lastWord)
                .isLessThanOrEqualTo(firstMessageCounts.computeIfAbsent(lastWord, _ -> messages) + SLACK_IN_MESSAGES);
    }

    private int failures() throws IOException {
        return gatun.process().err().split("this process goes on", -1).length - 1;
    }

    /** So the running configuration is never the file's, nor that of the generation before. */
    private void changeAnEntry(int generation) throws IOException {
        if (generation > 0) {
            gatun.ask("p4 table del filter ports key " + (10_000 + (generation - 1) % 1000));
        }
        gatun.ask("p4 table add filter ports key " + (10_000 + generation % 1000) + " action refuse");
    }

    private void takeOver(boolean isQuiet) throws Exception {
        String config = gatun.ask("show config");
        if (isQuiet) {
            List<String> learned = learned();
            replace();
            assertThat(learned()).containsExactlyInAnyOrderElementsOf(learned);
            assertThat(gatun.ask("show neighbours")).contains(Line.BOB + " dev bond0 lladdr");
        } else {
            Child sender = flows.start();
            replace();
            flows.stop(sender);
        }
        checkForwarding(config);
    }

    private void replace() throws Exception {
        Gatun old = gatun;
        gatun = line.router().takeOver(old, OPTIONS);
        old.process().exits(0);
    }

    private List<String> learned() throws IOException {
        List<String> lines = new ArrayList<>();
        for (String subject : LEARNED) {
            gatun.ask("show " + subject).lines().forEach(lines::add);
        }
        return lines;
    }

    private void checkForwarding(String config) throws Exception {
        assertThat(gatun.ask("show config")).isEqualTo(config);
        books.balance(gatun);

        long expected = (long) ROUNDS_WITHOUT_LOSS * Flows.FLOWS_PER_PORT;
        long proxied = flows.arrivals(Flows.PROXIED) + expected;
        long routed = flows.arrivals(Flows.ROUTED) + expected;
        flows.send(ROUNDS_WITHOUT_LOSS);
        await(
                "every packet sent afterwards",
                () -> flows.arrivals(Flows.PROXIED) >= proxied && flows.arrivals(Flows.ROUTED) >= routed);
        books.balance(gatun);

        List<Json> workers = gatun.show("stats").at("workers").items();
        assertThat(workers).hasSize(2).allSatisfy(worker -> {
            assertThat(worker.number("packets")).as("a worker's packets").isPositive();
            assertThat(worker.number("allocated_bytes")).as("allocated bytes").isZero();
        });
    }
}
