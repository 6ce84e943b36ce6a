package dev.gatun.config;

import dev.gatun.packet.Address;
import dev.gatun.packet.Prefix;
import dev.gatun.state.Encap;
import dev.gatun.state.PathSpec;
import dev.gatun.state.PolicySpec;
import dev.gatun.state.SrPolicies;
import dev.gatun.state.State;
import dev.gatun.text.Family;
import dev.gatun.text.Keywords;
import dev.gatun.text.Refusal;
import dev.gatun.text.Values;
import java.time.Duration;
import java.util.List;

/** {@code policy add}, {@code replace}, {@code set} and {@code delete}. */
record PolicyCommand(State state) {
    private static final Keywords VERBS = new Keywords("add* replace* set delete*", "");
    private static final Keywords SETTINGS = new Keywords("bsid mode revert invalid", "");
    private static final Keywords FALLBACKS = new Keywords("drop route", "");
    private static final Encap.Mode[] MODES = {Encap.Mode.ENCAP, Encap.Mode.ENCAP_RED};

    void apply(Words words) {
        String verb = words.keyword("policy command", VERBS);
        String name = takeName(state, words);
        switch (verb) {
            case "set" -> state.policies.put(withSettings(state.policies.require(name), words));
            case "delete" -> delete(state.policies.find(name), words);
            default -> add(name, words, verb.equals("replace"));
        }
    }

    static String takeName(State state, Words words) {
        words.offer(state.policies.specs.all().keySet());
        return MonitorCommand.name(words);
    }

    private void add(String name, Words words, boolean replaces) {
        PolicySpec policy = state.policies.specs.getOrDefault(name, PolicySpec.empty(name));
        if (!words.hasNext() && !replaces) {
            if (state.policies.specs.has(name)) {
                throw Refusal.exists("policy " + Refusal.quote(name) + " exists");
            }
            state.policies.put(policy);
            return;
        }
        words.expect("path");
        String path = MonitorCommand.name(words);
        PathSpec before = replaces ? null : policy.path(path).orElse(null);
        state.policies.put(policy.withPath(path, new PathSyntax(state).parse(path, words, before)));
    }

    private void delete(PolicySpec policy, Words words) {
        if (!words.hasNext()) {
            state.policies.remove(policy);
            return;
        }
        words.expect("path");
        String name = words.next("the path");
        PathSpec path = policy.path(name)
                .orElseThrow(() -> Refusal.absent(
                        "policy " + Refusal.quote(policy.name()) + " has no path " + Refusal.quote(name)));
        List<PathSpec.SegmentList> left = List.of();
        if (words.accept("segs")) {
            List<Address> segments = Values.segments(words.next("the SID list"));
            left = path.lists().stream()
                    .filter(list -> !list.segments().equals(segments))
                    .toList();
            if (left.size() == path.lists().size()) {
                throw Refusal.absent("path " + Refusal.quote(name) + " has no such SID list");
            }
        }
        state.policies.put(policy.withPath(name, left.isEmpty() ? null : path.withLists(left)));
    }

    private static PolicySpec withSettings(PolicySpec policy, Words words) {
        Prefix bindingSid = policy.bindingSid();
        Encap.Mode mode = policy.mode();
        Duration revert = policy.revert();
        boolean routes = policy.routesWhenInvalid();
        do {
            switch (words.keyword("setting", SETTINGS)) {
                case "bsid" -> bindingSid = words.accept("none") ? null : bindingSid(words.prefix(Family.IPV6));
                case "mode" -> mode = words.choice("mode", MODES, Encap.Mode::word);
                case "revert" -> revert = words.accept("never") ? null : revert(words.next("the time"));
                default -> routes = words.keyword("fallback", FALLBACKS).equals("route");
            }
        } while (words.hasNext());
        return new PolicySpec(policy.name(), policy.paths(), bindingSid, mode, revert, routes);
    }

    private static Duration revert(String word) {
        Duration time = Values.duration(word);
        if (time.compareTo(Duration.ofDays(1)) > 0) {
            throw new Refusal("revert takes up to 24h, or never");
        }
        return time;
    }

    private static Prefix bindingSid(Prefix sid) {
        Values.routable(sid.address());
        if (sid.length() <= SrPolicies.CSID_BLOCK_BITS || sid.length() % 8 != 0 || !sid.equals(sid.network())) {
            throw new Refusal("a binding SID is an address, or a uSID prefix such as fcbb:bb00:b1::/48");
        }
        return sid;
    }
}
