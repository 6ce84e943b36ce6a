package dev.gatun.config;

import dev.gatun.packet.Address;
import dev.gatun.state.PathSpec;
import dev.gatun.state.StampSpec;
import dev.gatun.state.State;
import dev.gatun.text.Family;
import dev.gatun.text.Keywords;
import dev.gatun.text.Refusal;
import dev.gatun.text.Values;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The words after {@code policy add NAME path PATH}. */
final class PathSyntax {
    private static final Keywords ATTRIBUTES =
            new Keywords("preference segs weight probe via src port key interval misses max-loss max-delay", "");
    private static final List<String> OF_PROBES =
            List.of("via", "src", "port", "key", "interval", "misses", "max-delay");

    private final State state;
    private final Set<String> given = new HashSet<>();
    private final CadenceSyntax cadence = new CadenceSyntax(Duration.ofMillis(10));
    private long preference = 100;
    private List<Address> segments = List.of();
    private List<Address> via = List.of();
    private int weight = 1;
    private @Nullable Address reflector;
    private @Nullable Address source;
    private int port = StampSpec.PORT;
    private long keyId;
    private PathSpec.@Nullable Percent maxLoss;
    private @Nullable Duration maxDelay;

    PathSyntax(State state) {
        this.state = state;
    }

    /** The path with one more list. All but a list's own words are the path's, and a further list need not repeat them. */
    PathSpec parse(String name, Words words, @Nullable PathSpec before) {
        while (words.hasNext()) {
            String keyword = words.keyword("path attribute", ATTRIBUTES);
            if (!given.add(keyword)) {
                throw new Refusal(keyword + " is given twice");
            }
            take(keyword, words);
        }
        if (segments.isEmpty()) {
            throw new Refusal("segs is missing");
        }
        PathSpec.SegmentList list = new PathSpec.SegmentList(segments, weight, via);
        PathSpec path = new PathSpec(name, preference, List.of(list), probing(), maxLoss, maxDelay);
        path = before == null ? path : joined(before, path);
        if (path.probing() == null) {
            OF_PROBES.stream().filter(given::contains).findFirst().ifPresent(keyword -> {
                throw new Refusal(keyword + " needs probe ADDRESS or probe loopback");
            });
        }
        return path;
    }

    private void take(String keyword, Words words) {
        switch (keyword) {
            case "preference" -> preference = words.number("the preference", 0, Values.MAX_U32);
            case "segs" -> segments = sids(words);
            case "via" -> via = sids(words);
            case "weight" -> weight = (int) words.number("the weight", 1, 256);
            case "probe" -> reflector = words.accept("loopback") ? null : Values.routable(words.address(Family.IPV6));
            case "src" -> source = Values.routable(words.address(Family.IPV6));
            case "port" -> port = (int) words.number("the port", 1, 65535);
            case "key" -> keyId = SrCommand.takeKeyId(state, words);
            case "max-loss" -> maxLoss = PathSpec.Percent.ofMaxLoss(words.next("the loss"));
            case "max-delay" -> {
                maxDelay = Values.duration(words.next("the delay"));
                if (maxDelay.isZero() || maxDelay.toSeconds() > 0) {
                    throw new Refusal("max-delay must be from 1ms to 999ms");
                }
            }
            default -> cadence.take(keyword, words);
        }
    }

    private static List<Address> sids(Words words) {
        List<Address> sids = Values.segments(words.next("the SID list"));
        sids.forEach(Values::routable);
        return sids;
    }

    private PathSpec.@Nullable Probing probing() {
        if (!given.contains("probe")) {
            return null;
        }
        if (reflector == null && (given.contains("port") || given.contains("key"))) {
            throw new Refusal("port and key are a reflector's, and probe loopback has none");
        }
        return new PathSpec.Probing(reflector, source, port, keyId, cadence.build());
    }

    private PathSpec joined(PathSpec before, PathSpec added) {
        if (before.lists().stream().anyMatch(list -> list.segments().equals(segments))) {
            throw Refusal.exists("path " + Refusal.quote(before.name()) + " has that SID list; use policy replace");
        }
        boolean namesProbes =
                Stream.of("probe", "src", "port", "key", "interval", "misses").anyMatch(given::contains);
        if ((given.contains("preference") && preference != before.preference())
                || (namesProbes && !Objects.equals(added.probing(), before.probing()))
                || (maxLoss != null && !maxLoss.equals(before.maxLoss()))
                || (maxDelay != null && !maxDelay.equals(before.maxDelay()))) {
            throw new Refusal("the lists of path " + Refusal.quote(before.name())
                    + " share its preference, probes and limits; leave them out, repeat them, or use policy replace");
        }
        return before.withLists(
                Stream.concat(before.lists().stream(), added.lists().stream()).toList());
    }
}
