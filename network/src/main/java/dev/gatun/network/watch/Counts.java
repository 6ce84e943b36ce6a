package dev.gatun.network.watch;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.gatun.network.nodes.Answers;
import dev.gatun.network.plan.Candidate;
import dev.gatun.network.plan.Plan;
import dev.gatun.network.plan.SidOwner;
import dev.gatun.text.Family;
import dev.gatun.text.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the ingress knows of one way's loss.
 *
 * @param total since its monitor was added
 * @param recent of the last {@link #WINDOW} blocks; null if none of them has a known loss
 * @param newestBlock the newest that has a known loss, or -1
 * @param silence null while the egress answers
 */
public record Counts(
        Tally total,
        @Nullable Tally recent,
        long unknownBlocks,
        long newestBlock,
        long periodMs,
        @Nullable Silence silence) {
    public static final int WINDOW = 10;

    public record Tally(long sent, long lost, List<Stretch> stretches) {}

    /**
     * The egress has stopped answering.
     *
     * @param unaccounted the packets that were sent since then
     * @param lastSeen the furthest node that they are known to reach
     */
    public record Silence(
            long sinceMs, long unaccounted, @Nullable String lastSeen) {}

    /** Takes an ingress monitor of {@code show monitors}. */
    static Counts read(JsonObject monitor, Candidate way, Plan plan) {
        Function<String, Optional<SidOwner>> owners = end -> end.equals("ingress") || end.equals("egress")
                ? Optional.empty()
                : plan.owner(Values.address(end, Family.ANY));
        Itinerary itinerary = new Itinerary(way);
        List<JsonObject> results = objects(monitor.get("results"));
        long last = results.stream()
                .mapToLong(result -> number(result, "block"))
                .max()
                .orElse(0);
        List<JsonObject> known =
                results.stream().filter(result -> !result.has("unknown")).toList();
        List<JsonObject> recent = known.stream()
                .filter(result -> number(result, "block") > last - WINDOW)
                .toList();
        String lastSeen = Answers.text(monitor, "last_seen");
        return new Counts(
                tally(List.of(monitor), "lost", itinerary, owners),
                recent.isEmpty() ? null : tally(recent, "loss", itinerary, owners),
                number(monitor, "unknown_blocks"),
                known.stream()
                        .mapToLong(result -> number(result, "block"))
                        .max()
                        .orElse(-1),
                number(monitor, "period_ms"),
                monitor.has("silent_since_ms")
                        ? new Silence(
                                number(monitor, "silent_since_ms"),
                                number(monitor, "unaccounted"),
                                lastSeen == null
                                        ? null
                                        : owners.apply(lastSeen)
                                                .map(SidOwner::node)
                                                .orElse(lastSeen))
                        : null);
    }

    private static Tally tally(
            List<JsonObject> parts,
            String lossField,
            Itinerary itinerary,
            Function<String, Optional<SidOwner>> owners) {
        long sent = 0;
        long lost = 0;
        List<Itinerary.Span> spans = new ArrayList<>();
        for (JsonObject part : parts) {
            sent += number(part, "sent");
            lost += number(part, lossField);
            for (JsonObject span : objects(part.get("spans"))) {
                spans.add(new Itinerary.Span(
                        span.get("from").getAsString(),
                        span.get("to").getAsString(),
                        Answers.text(span, "service"),
                        number(span, "lost")));
            }
        }
        return new Tally(sent, lost, itinerary.place(spans, lost, owners));
    }

    static List<JsonObject> objects(@Nullable JsonElement array) {
        return array == null
                ? List.of()
                : array.getAsJsonArray().asList().stream()
                        .map(JsonElement::getAsJsonObject)
                        .toList();
    }

    private static long number(JsonObject object, String name) {
        return object.has(name) ? object.get(name).getAsLong() : 0;
    }
}
