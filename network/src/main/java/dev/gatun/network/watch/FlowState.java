package dev.gatun.network.watch;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.gatun.network.nodes.Answers;
import dev.gatun.network.nodes.NodeClient;
import dev.gatun.network.plan.Candidate;
import dev.gatun.network.plan.Flow;
import dev.gatun.network.plan.Plan;
import dev.gatun.text.Text;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * How a flow stands, by the word of its ingress.
 *
 * @param unknown why nothing can be said of it, or null
 * @param active the name of the way that has its traffic, or null if none has or nobody knows
 */
public record FlowState(
        Flow flow, @Nullable String unknown, @Nullable String active, List<Way> ways) {
    private static final String NOT_APPLIED = "its ingress does not have it as the file says; run gatun network apply";

    /**
     * One candidate path of the flow.
     *
     * @param fault why the policy cannot use it, or null
     * @param counts null if there are none, and then {@code unknown} says why
     */
    public record Way(
            Candidate candidate,
            @Nullable String fault,
            @Nullable Counts counts,
            @Nullable String unknown) {}

    static FlowState unknown(Flow flow, String cause) {
        return new FlowState(
                flow,
                cause,
                null,
                flow.candidates().stream()
                        .map(way -> new Way(way, null, null, cause))
                        .toList());
    }

    /** Asks a node about the flows that start on it. */
    static CompletableFuture<List<FlowState>> ask(NodeClient ingress, List<Flow> flows, Plan plan) {
        CompletableFuture<JsonElement> monitors =
                flows.stream().anyMatch(flow -> flow.path().loss() != null)
                        ? ingress.show("monitors")
                        : CompletableFuture.completedFuture(new JsonArray());
        return ingress.show("policies")
                .thenCombineAsync(monitors, (policies, counts) -> read(flows, policies, counts, plan));
    }

    static List<FlowState> read(List<Flow> flows, JsonElement policies, JsonElement monitors, Plan plan) {
        Map<String, JsonObject> policyNamed = byName(policies);
        Map<String, JsonObject> monitorNamed = byName(monitors);
        return flows.stream()
                .map(flow -> {
                    JsonObject policy = policyNamed.get(flow.policy());
                    if (policy == null) {
                        return unknown(flow, NOT_APPLIED);
                    }
                    Map<String, JsonObject> paths = byName(policy.get("paths"));
                    return new FlowState(
                            flow,
                            null,
                            Answers.text(policy, "active"),
                            flow.candidates().stream()
                                    .map(way -> way(way, paths.get(way.name()), monitorNamed.get(way.monitor()), plan))
                                    .toList());
                })
                .toList();
    }

    private static Way way(Candidate way, @Nullable JsonObject path, @Nullable JsonObject monitor, Plan plan) {
        if (path == null
                || !segments(path)
                        .equals(way.segments().stream().map(Object::toString).toList())) {
            return new Way(way, NOT_APPLIED, null, NOT_APPLIED);
        }
        String fault = path.get("valid").getAsBoolean()
                ? null
                : Optional.ofNullable(Answers.text(path, "fault"))
                        .or(() -> Counts.objects(path.get("lists")).stream()
                                .flatMap(list -> Optional.ofNullable(Answers.text(list, "fault")).stream())
                                .findFirst())
                        .orElse("it is not valid");
        if (monitor == null) {
            return new Way(way, fault, null, way.monitor() == null ? "its loss is not measured" : NOT_APPLIED);
        }
        Counts counts = Counts.read(monitor, way, plan);
        return counts.newestBlock() < 0 && counts.total().sent() == 0 && counts.silence() == null
                ? new Way(way, fault, null, "no block has a known loss yet")
                : new Way(way, fault, counts, null);
    }

    private static List<String> segments(JsonObject path) {
        return Counts.objects(path.get("lists")).stream()
                .flatMap(list -> list.getAsJsonArray("segs").asList().stream())
                .map(JsonElement::getAsString)
                .toList();
    }

    private static Map<String, JsonObject> byName(JsonElement array) {
        Map<String, JsonObject> named = new HashMap<>();
        Counts.objects(array).forEach(object -> named.put(object.get("name").getAsString(), object));
        return named;
    }

    public String direction() {
        return Text.keyword(flow.direction());
    }

    /** As in {@code web from office to dc}. */
    public String title() {
        return flow.path().name() + " from " + flow.from().name() + " to "
                + flow.to().name();
    }

    public boolean isActive(Way way) {
        return way.candidate.name().equals(active);
    }
}
