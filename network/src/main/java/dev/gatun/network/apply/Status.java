package dev.gatun.network.apply;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.gatun.network.nodes.Answers;
import dev.gatun.network.plan.Candidate;
import dev.gatun.network.plan.Flow;
import dev.gatun.report.Report;
import dev.gatun.text.Text;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Whether the nodes answer and agree with the file, and how the paths stand. */
public record Status(String network, List<NodeStatus> nodes, List<FlowStatus> flows) {
    /**
     * One node.
     *
     * @param fault why it does not answer, or null if it does
     * @param differences as an apply shows them
     */
    public record NodeStatus(String name, @Nullable String fault, List<String> differences) {
        public boolean agrees() {
            return fault == null && differences.isEmpty();
        }

        private String text() {
            return "node " + name + ": "
                    + (fault != null ? fault : agrees() ? "agrees with the file" : "differs from the file")
                    + differences.stream().map(line -> "\n    " + line).collect(joining());
        }

        private Object fields() {
            return Report.object(
                    "name",
                    name,
                    "answers",
                    fault == null,
                    "agrees",
                    agrees(),
                    "fault",
                    fault,
                    "differences",
                    differences);
        }
    }

    /** One direction of a path. The active candidate is null if none carries the packets, or if that is not known. */
    public record FlowStatus(
            String path, String direction, @Nullable String active, List<CandidateStatus> candidates) {
        /** The policies are null if the ingress has not answered. */
        static FlowStatus of(Flow flow, @Nullable Map<String, JsonObject> policies) {
            JsonObject policy = policies == null ? null : policies.get(flow.policy());
            Map<String, JsonObject> paths = policy == null ? Map.of() : byName(policy.get("paths"));
            String absence = flow.ingress() + (policies == null ? " does not answer" : " does not have it");
            return new FlowStatus(
                    flow.path().name(),
                    Text.keyword(flow.direction()),
                    policy == null ? null : Answers.text(policy, "active"),
                    flow.candidates().stream()
                            .map(candidate -> CandidateStatus.of(candidate, paths.get(candidate.name()), absence))
                            .toList());
        }

        public boolean isWell() {
            return active != null && candidates.stream().allMatch(candidate -> candidate.fault == null);
        }

        private String text() {
            return "path " + path + " " + direction + ": " + (active == null ? "none" : active) + " is active"
                    + candidates.stream()
                            .map(candidate -> "\n    " + candidate.text())
                            .collect(joining());
        }

        private Object fields() {
            Map<String, @Nullable Object> fields =
                    new LinkedHashMap<>(Report.object("name", path, "direction", direction, "well", isWell()));
            fields.put("active", active);
            fields.put(
                    "candidates",
                    candidates.stream().map(CandidateStatus::fields).toList());
            return fields;
        }
    }

    /** The fault is null if it is ready to carry packets. */
    public record CandidateStatus(
            String name,
            List<String> nodes,
            List<String> services,
            @Nullable String fault) {
        private static CandidateStatus of(Candidate candidate, @Nullable JsonObject path, String absence) {
            String fault = path == null ? absence : Answers.text(path, "fault");
            if (path != null && fault == null && !path.get("valid").getAsBoolean()) {
                fault = "its probes have not come back yet";
            }
            return new CandidateStatus(candidate.name(), candidate.nodes(), candidate.services(), fault);
        }

        private String text() {
            return name + " (" + String.join(" > ", nodes)
                    + (services.isEmpty() ? "" : ", through " + String.join(", ", services)) + "): "
                    + (fault == null ? "up" : fault);
        }

        private Object fields() {
            return Report.object(
                    "name", name, "nodes", nodes, "services", services, "up", fault == null, "fault", fault);
        }
    }

    public boolean isWell() {
        return nodes.stream().allMatch(NodeStatus::agrees) && flows.stream().allMatch(FlowStatus::isWell);
    }

    public Report report() {
        return new Report(
                () -> Stream.of(
                                nodes.stream().map(NodeStatus::text),
                                flows.stream().map(FlowStatus::text),
                                Stream.of("network " + network + (isWell() ? ": all is well" : ": not all is well")))
                        .flatMap(lines -> lines)
                        .collect(joining("\n", "", "\n")),
                () -> Report.object(
                        "name", network,
                        "well", isWell(),
                        "nodes", nodes.stream().map(NodeStatus::fields).toList(),
                        "paths", flows.stream().map(FlowStatus::fields).toList()));
    }

    static Map<String, JsonObject> byName(JsonElement objects) {
        Map<String, JsonObject> byName = new HashMap<>();
        objects.getAsJsonArray()
                .forEach(each -> byName.put(each.getAsJsonObject().get("name").getAsString(), each.getAsJsonObject()));
        return byName;
    }
}
