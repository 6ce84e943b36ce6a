package dev.gatun.network.watch;

import dev.gatun.network.file.Link;
import dev.gatun.network.plan.Candidate;
import dev.gatun.network.plan.SidOwner;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A way as a row of hops, on which it places the spans that the ingress reports between SIDs. Position i is just before hop i. */
public final class Itinerary {
    private final List<Hop> hops = new ArrayList<>();
    private final String egress;

    /** As in {@code show monitors}: each end is a SID, "ingress" or "egress", and the service is that of the SID at the far end. */
    record Span(String from, String to, @Nullable String service, long lost) {}

    private record Range(int start, int end) {}

    public Itinerary(Candidate way) {
        egress = way.stops().getLast().node();
        for (int i = 0; i < way.stops().size(); i++) {
            String node = way.stops().get(i).node();
            way.stops().get(i).services().forEach(service -> hops.add(new Hop(service, node, null)));
            if (i < way.links().size()) {
                Link link = way.links().get(i);
                hops.add(new Hop(node + "-" + link.endAwayFrom(node).node(), node, link));
            }
        }
    }

    List<Hop> hops() {
        return List.copyOf(hops);
    }

    /** In travel order. What the spans leave of the whole loss belongs to the whole way. */
    List<Stretch> place(List<Span> spans, long lost, Function<String, Optional<SidOwner>> owners) {
        SortedMap<Range, Long> losses =
                new TreeMap<>(Comparator.comparingInt(Range::end).thenComparingInt(range -> -range.start));
        long unplaced = lost;
        int reached = 0;
        for (Span span : spans) {
            int start = start(span, owners, reached);
            reached = owners.apply(span.to)
                    .flatMap(owner -> span.service != null && owner.service() != null
                            ? before(owner, start).map(position -> position + 1)
                            : arrival(owner, start))
                    .orElse(hops.size());
            losses.merge(new Range(start, reached), span.lost, Long::sum);
            unplaced -= span.lost;
        }
        if (unplaced > 0 || spans.isEmpty()) {
            losses.merge(new Range(0, hops.size()), unplaced, Long::sum);
        }
        losses.entrySet().removeIf(each -> each.getKey().start == each.getKey().end && each.getValue() == 0);
        return losses.entrySet().stream().map(this::stretch).toList();
    }

    /** A span mostly begins where the one before it ended, which matters on a way that passes a node twice. */
    private int start(Span span, Function<String, Optional<SidOwner>> owners, int reached) {
        return owners.apply(span.from)
                .flatMap(owner -> {
                    if (owner.service() == null) {
                        return nodeAt(reached).equals(owner.node()) ? Optional.of(reached) : arrival(owner, 0);
                    }
                    int past = span.from.equals(span.to) ? 0 : 1;
                    return before(owner, Math.max(reached - past, 0))
                            .or(() -> before(owner, 0))
                            .map(position -> position + past);
                })
                .orElse(0);
    }

    private Stretch stretch(Map.Entry<Range, Long> loss) {
        Range range = loss.getKey();
        return new Stretch(nodeAt(range.start), List.copyOf(hops.subList(range.start, range.end)), loss.getValue());
    }

    private String nodeAt(int position) {
        return position < hops.size() ? hops.get(position).node() : egress;
    }

    /** Where a packet meets that SID, at or after a position. */
    private Optional<Integer> arrival(SidOwner owner, int from) {
        return owner.service() != null
                ? before(owner, from)
                : IntStream.rangeClosed(from, hops.size())
                        .filter(position -> nodeAt(position).equals(owner.node()))
                        .boxed()
                        .findFirst();
    }

    private Optional<Integer> before(SidOwner proxy, int from) {
        return IntStream.range(from, hops.size())
                .filter(i -> hops.get(i).link() == null && hops.get(i).name().equals(proxy.service()))
                .boxed()
                .findFirst();
    }
}
