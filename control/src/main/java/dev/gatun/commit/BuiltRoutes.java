package dev.gatun.commit;

import static java.util.Objects.requireNonNull;

import dev.gatun.graph.Router;
import dev.gatun.graph.Stage;
import dev.gatun.packet.Address;
import dev.gatun.state.Encap;
import dev.gatun.state.Hop;
import dev.gatun.state.Journaled;
import dev.gatun.state.Link;
import dev.gatun.state.NexthopSpec;
import dev.gatun.state.Pace;
import dev.gatun.state.RouteKey;
import dev.gatun.state.RouteSpec;
import dev.gatun.state.State;
import dev.gatun.tables.Action;
import dev.gatun.text.TableIds;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What routes, nexthop objects and ports' policies have been built into. Prefixes with equal routes share one. */
final class BuiltRoutes {
    private final State effective;
    private final boolean followsKernel;
    private final Router router;
    private final RouteTables tables;
    private final RouteBuilder builder;
    private final ChainTable chains;
    private final Pace pace;
    private final Fallbacks fallbacks;

    private final Map<Shape, Shared> shared = new HashMap<>();
    private final Map<Long, Built> nexthops = new HashMap<>();
    private final Map<String, Built> portPolicies = new HashMap<>();

    /** The actions of the chains that stand before SIDs. */
    private final Map<RouteKey, Integer> chainedSids = new HashMap<>();

    /** All that decides what a route is built into. The key is there only for a SID or a headend, which has its own counters. */
    private record Shape(
            RouteSpec spec,
            boolean ipv4,
            boolean catchAll,
            @Nullable RouteKey key,
            Fallbacks.@Nullable Chain fallbacks) {
        static Shape of(RouteKey key, RouteSpec spec, Fallbacks.@Nullable Chain fallbacks) {
            return new Shape(
                    spec, key.prefix().ipv4(), key.prefix().length() == 0, spec.isCounted() ? key : null, fallbacks);
        }

        Stream<Hop> hops() {
            return fallbacks == null
                    ? spec.hops().stream()
                    : Stream.concat(
                            spec.hops().stream(),
                            fallbacks.steps().stream().flatMap(step -> step.route().hops().stream()));
        }
    }

    private static final class Shared {
        final Built built;
        int prefixes;

        Shared(Built built) {
            this.built = built;
        }
    }

    BuiltRoutes(
            State effective,
            boolean followsKernel,
            Router router,
            RouteTables tables,
            RouteBuilder builder,
            ChainTable chains,
            Pace pace) {
        this.effective = effective;
        this.followsKernel = followsKernel;
        this.router = router;
        this.tables = tables;
        this.builder = builder;
        this.chains = chains;
        this.pace = pace;
        fallbacks = new Fallbacks(effective, pace);
    }

    void updatePortPolicies(Set<String> replaced) {
        Set<String> names = new HashSet<>(effective.links.changed());
        names.addAll(replaced);
        for (String name : names) {
            Link before = effective.links.committed(name);
            Link link = effective.links.get(name);
            Encap.Seg6 policy = link == null ? null : link.encap();
            if (replaced.contains(name) || !Objects.equals(before == null ? null : before.encap(), policy)) {
                replace(portPolicies, name, policy == null ? null : builder.portPolicy(name, policy));
            }
        }
    }

    private static <K> void replace(Map<K, Built> all, K key, @Nullable Built built) {
        Built old = built == null ? all.remove(key) : all.put(key, built);
        if (old != null) {
            old.lease().release();
        }
    }

    void updateNexthops(Set<String> replaced) {
        Set<Long> ids = new HashSet<>(effective.nexthops.changed());
        if (mayBeUsed(replaced)) {
            effective.nexthops.all().values().stream()
                    .filter(nexthop -> nexthop.hop() != null && restsOn(nexthop.hop(), replaced))
                    .forEach(nexthop -> ids.add(nexthop.id()));
        }
        // Single objects first, so that a group never points at one that is not ready.
        ids.stream()
                .sorted(Comparator.comparing(id -> effective.nexthops.has(id)
                        && !requireNonNull(effective.nexthops.get(id)).group().isEmpty()))
                .forEach(id -> {
                    pace.step();
                    NexthopSpec spec = effective.nexthops.get(id);
                    replace(nexthops, id, builder.nexthop(id, spec));
                });
    }

    /** False if no route or nexthop object that stays can rest on these devices. Those that go are released anyway. */
    private boolean mayBeUsed(Set<String> replaced) {
        return !effective.policies.bindings.changed().isEmpty()
                || replaced.contains(DeviceTable.ANY_VRF)
                || replaced.stream().anyMatch(effective.routing::usesDevice);
    }

    /** Whether a path was built on a device that has since been made anew. Any of those may have been its VRF. A binding SID that has come or gone counts too. */
    private boolean restsOn(Hop hop, Set<String> replaced) {
        Address bound = hop.possibleBindingSid();
        Journaled<Address, String> bindings = effective.policies.bindings;
        return (bound != null && !Objects.equals(bindings.get(bound), bindings.committed(bound)))
                || hop.devices().anyMatch(replaced::contains)
                || (hop.encap() instanceof Encap.Seg6Local sid
                        && (sid.vrfTable() != 0 || (followsKernel && sid.table() != 0))
                        && replaced.contains(DeviceTable.ANY_VRF));
    }

    void updateRoutes(Set<String> replaced) {
        List<RouteKey> keys = fallbacks.update(effective.routes.changed());
        List<Built> outdated = new ArrayList<>();
        Set<Shape> rebuilt = new HashSet<>();
        if (mayBeUsed(replaced)) {
            for (Shape shape : shared.keySet()) {
                pace.step();
                if (shape.hops().anyMatch(hop -> restsOn(hop, replaced))) {
                    rebuilt.add(shape);
                }
            }
            keys = withUsersOf(rebuilt, keys);
            rebuilt.forEach(shape -> outdated.add(requireNonNull(shared.remove(shape)).built));
        }
        // What is new is built before the old is released, so that a neighbour which both have is kept.
        for (RouteKey key : keys) {
            pace.step();
            Shape shape = shapeAt(key);
            if (shape != null) {
                Shared entry =
                        shared.computeIfAbsent(shape, _ -> new Shared(builder.route(key, shape.spec, shape.fallbacks)));
                entry.prefixes++;
                install(key, entry.built);
            }
        }
        for (RouteKey key : keys) {
            pace.step();
            Shape shape = committedShapeAt(key);
            if (shape != null && !effective.routes.has(key)) {
                install(key, null);
            }
            if (shape != null && !rebuilt.contains(shape) && --requireNonNull(shared.get(shape)).prefixes == 0) {
                outdated.add(requireNonNull(shared.remove(shape)).built);
            }
        }
        for (Built built : outdated) {
            pace.step();
            built.lease().release();
        }
    }

    /** The changed prefixes, and the others that have one of these shapes. Mostly a device's routes have gone with it. */
    private List<RouteKey> withUsersOf(Set<Shape> shapes, List<RouteKey> changed) {
        long unchanged = shapes.stream()
                .mapToLong(shape -> requireNonNull(shared.get(shape)).prefixes)
                .sum();
        for (RouteKey key : changed) {
            pace.step();
            unchanged -= shapes.contains(committedShapeAt(key)) ? 1 : 0;
        }
        if (unchanged == 0) {
            return changed;
        }
        List<RouteKey> keys = new ArrayList<>(changed);
        effective.routes.all().forEach((key, routes) -> {
            pace.step();
            if (shapes.contains(Shape.of(key, routes.getFirst(), fallbacks.at(key)))
                    && routes.equals(effective.routes.committed(key))
                    && Objects.equals(fallbacks.at(key), fallbacks.committedAt(key))) {
                keys.add(key);
            }
        });
        return keys;
    }

    private @Nullable Shape committedShapeAt(RouteKey key) {
        List<RouteSpec> routes = effective.routes.committed(key);
        return routes == null ? null : Shape.of(key, routes.getFirst(), fallbacks.committedAt(key));
    }

    private @Nullable Shape shapeAt(RouteKey key) {
        List<RouteSpec> routes = effective.routes.get(key);
        return routes == null ? null : Shape.of(key, routes.getFirst(), fallbacks.at(key));
    }

    private @Nullable Built builtAt(RouteKey key) {
        Shared found = shared.get(shapeAt(key));
        return found == null ? null : found.built;
    }

    /** For a prefix whose chain has come, gone or changed. */
    void reinstall(RouteKey key) {
        install(key, builtAt(key));
    }

    private int actionAt(RouteKey key, @Nullable Built built) {
        Integer outdated = chainedSids.isEmpty() ? null : chainedSids.remove(key);
        if (outdated != null) {
            router.remove(outdated);
        }
        if (built == null) {
            return Action.NO_ROUTE;
        }
        // A nexthop object may become a SID at any time.
        if (chains.watches(key)
                && (Stage.NEXTHOP_OBJECT.takes(built.action())
                        || built.counted().stream()
                                .anyMatch(action -> router.route(action).stage.isSid()))) {
            return chainedSids.computeIfAbsent(key, _ -> router.add(chains.before(key, built.action())));
        }
        return built.action();
    }

    private void install(RouteKey key, @Nullable Built built) {
        if (key.table() != TableIds.MAIN && key.table() != TableIds.LOCAL) {
            tables.put(key, actionAt(key, built));
            return;
        }
        RouteKey localKey = new RouteKey(TableIds.LOCAL, key.prefix());
        RouteKey mainKey = new RouteKey(TableIds.MAIN, key.prefix());
        int main = actionAt(mainKey, key.table() == TableIds.MAIN ? built : builtAt(mainKey));
        int local = actionAt(localKey, key.table() == TableIds.LOCAL ? built : builtAt(localKey));
        if (local != Action.NO_ROUTE || key.table() == TableIds.LOCAL) {
            tables.put(localKey, local);
        }
        tables.put(mainKey, local != Action.NO_ROUTE ? local : main);
    }

    /** The SIDs and headends of the route in use for a prefix. */
    List<Integer> countedAt(RouteKey key) {
        Built built = builtAt(key);
        return built == null
                ? List.of()
                : nexthops.getOrDefault(effective.routing.at(key).getFirst().nexthopId(), built)
                        .counted();
    }

    /** The SIDs and headends that a {@link RouteKey}, the id of a nexthop object or the name of a device has itself. */
    List<Integer> countedBy(Object entry) {
        Built built = switch (entry) {
            case RouteKey key -> builtAt(key);
            case Long id -> nexthops.get(id);
            default -> portPolicies.get(entry.toString());
        };
        return built == null ? List.of() : built.counted();
    }
}
