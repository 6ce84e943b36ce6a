package dev.gatun.state;

import static java.util.Objects.requireNonNull;

import dev.gatun.marking.Mark;
import dev.gatun.marking.Monitor;
import dev.gatun.packet.Address;
import dev.gatun.proxy.Connections;
import dev.gatun.proxy.DynamicProxy;
import dev.gatun.srv6.End;
import dev.gatun.text.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Indexes what may not be had twice, so that a conflict is found at the cost of one lookup. */
public final class Claims {
    private final State state;
    private final Journaled<Traffic, List<Owner>> traffic;
    /** How many policies leave part of each SID list out of the packet. */
    private final Journaled<List<Address>, Integer> reduced;

    private final Journaled<Flow, String> flows;

    private final Journaled<Total, Long> totals;

    private enum Total {
        SIDS,
        PROXY_CACHE_BYTES
    }

    /** What a device receives of one kind. */
    public record Traffic(String device, Kind kind) {
        /** The kinds that can be taken apart. */
        public enum Kind {
            IPV6,
            IPV4,
            FRAMES
        }

        /** What a proxy takes as coming back from its service. */
        public static List<Traffic> of(Encap.Seg6Local proxy) {
            if (proxy.service() != null) {
                return proxy.perInstance().stream()
                        .flatMap(each -> of(each).stream())
                        .toList();
            }
            String device = requireNonNull(proxy.iif());
            List<Traffic> all = new ArrayList<>();
            if (proxy.nh6() != null) {
                all.add(new Traffic(device, Kind.IPV6));
            }
            if (proxy.nh4() != null) {
                all.add(new Traffic(device, Kind.IPV4));
            }
            return all.isEmpty() ? List.of(new Traffic(device, Kind.FRAMES)) : all;
        }
    }

    /** End.AM keeps no state, so several can share a port. */
    private record Owner(String name, boolean shares) {}

    /** It is known by a SID list, or with an empty one by a FlowMonID. */
    private record Flow(List<Address> segments, int id, Monitor.Point point) {}

    Claims(State state) {
        this.state = state;
        traffic = state.part(Comparator.comparing(Traffic::device).thenComparing(Traffic::kind));
        reduced = state.part(Orders::ofLists);
        flows = state.part(Comparator.comparing(Flow::point)
                .thenComparingInt(Flow::id)
                .thenComparing(Flow::segments, Orders::ofLists));
        totals = state.part();
    }

    /** Whether a proxy or a policy takes what comes in on the device. */
    public boolean takesFrom(String device) {
        return Arrays.stream(Traffic.Kind.values()).anyMatch(kind -> traffic.has(new Traffic(device, kind)));
    }

    /** Whether one of those takes whole frames, whatever their MAC addresses. */
    public boolean takesFramesFrom(String device) {
        return traffic.has(new Traffic(device, Traffic.Kind.FRAMES));
    }

    long sids() {
        return totals.getOrDefault(Total.SIDS, 0L);
    }

    long proxyCacheBytes() {
        return totals.getOrDefault(Total.PROXY_CACHE_BYTES, 0L);
    }

    private void count(Encap.Seg6Local sid, int sign) {
        totals.put(Total.SIDS, sids() + sign);
        ServiceSpec service = sid.service();
        long bytes = (sid.action() == Action.END_AD ? Traffic.of(sid).size() * DynamicProxy.cacheBytes(sid.flows()) : 0)
                + (service != null && service.instances().size() > 1 ? Connections.bytes(service.connections()) : 0);
        if (bytes != 0) {
            totals.put(Total.PROXY_CACHE_BYTES, proxyCacheBytes() + sign * bytes);
        }
    }

    /** Notes that the SID or route of that name begins or ceases to use an encapsulation. */
    void use(@Nullable Encap encap, String name, boolean begins) {
        if (encap instanceof Encap.Seg6Local sid) {
            count(sid, begins ? 1 : -1);
        }
        if (encap instanceof Encap.Seg6Local sid && sid.action().isProxy()) {
            Traffic.of(sid).forEach(each -> take(each, new Owner(name, sid.action() == Action.END_AM), begins));
        }
        Encap.Seg6 policy = encap == null ? null : encap.policyUsed();
        if (policy != null && policy.mode().isReduced()) {
            int uses = reduced.getOrDefault(policy.segments(), 0) + (begins ? 1 : -1);
            reduced.put(policy.segments(), uses == 0 ? null : uses);
            for (Monitor.Point point : Monitor.Point.values()) {
                MonitorSpec monitor = monitor(policy.segments(), point);
                if (begins && monitor != null) {
                    checkIdentifiable(monitor);
                }
            }
        }
    }

    void usePort(String device, Encap.@Nullable Seg6 encap, boolean begins) {
        if (encap != null) {
            take(new Traffic(device, Traffic.Kind.FRAMES), new Owner("the port's own encap", false), begins);
            use(encap, device, begins);
        }
    }

    private void take(Traffic what, Owner owner, boolean begins) {
        List<Owner> owners = new ArrayList<>(traffic.getOrDefault(what, List.of()));
        if (!begins) {
            owners.remove(owner);
        } else if (state.containers.has(what.device)) {
            throw new Refusal(
                    what.device
                            + " is a container's port, which takes only that container's own packets; give a service a veth port");
        } else if (owners.isEmpty() || (owner.shares && owners.getFirst().shares)) {
            owners.add(owner);
            Limit.PROXIES_OF_A_PORT.check(owners.size());
            owners.sort(Comparator.comparing(Owner::name));
        } else {
            String kind =
                    what.kind == Traffic.Kind.FRAMES ? "Ethernet" : what.kind == Traffic.Kind.IPV4 ? "IPv4" : "IPv6";
            throw new Refusal("the " + kind + " traffic of " + what.device + " already goes to "
                    + owners.getFirst().name + "; give each proxy its own iif, such as a VLAN");
        }
        traffic.put(what, owners.isEmpty() ? null : owners);
    }

    public @Nullable MonitorSpec monitor(List<Address> segments, Monitor.Point point) {
        String name = flows.get(new Flow(segments, 0, point));
        return name == null ? null : state.monitors.get(name);
    }

    void addMonitor(MonitorSpec monitor) {
        if (state.monitors.has(monitor.name())) {
            throw new Refusal("monitor " + Refusal.quote(monitor.name()) + " exists");
        }
        for (Flow flow : flowsOf(monitor)) {
            String other = flows.get(flow);
            if (other != null) {
                String what = flow.segments.isEmpty() ? "altmark " + flow.id : "this SID list";
                throw new Refusal("monitor " + Refusal.quote(other) + " already counts " + what + " at this point");
            }
            flows.put(flow, monitor.name());
        }
        checkIdentifiable(monitor);
        state.monitors.put(monitor.name(), monitor);
    }

    /** The names of the monitors that count what this one would. */
    public Stream<String> rivalsOf(MonitorSpec monitor) {
        return flowsOf(monitor).stream()
                .map(flows::get)
                .filter(Objects::nonNull)
                .distinct();
    }

    void removeMonitor(MonitorSpec monitor) {
        flowsOf(monitor).forEach(flow -> flows.put(flow, null));
        state.monitors.put(monitor.name(), null);
    }

    private static List<Flow> flowsOf(MonitorSpec monitor) {
        return Stream.concat(
                        monitor.lists().stream().map(list -> new Flow(monitor.countedAs(list), 0, monitor.point())),
                        monitor.mark() == Mark.ALTMARK
                                ? Stream.of(new Flow(List.of(), monitor.flowId(), monitor.point()))
                                : Stream.empty())
                .toList();
    }

    private void checkIdentifiable(MonitorSpec monitor) {
        if (monitor.mark() == Mark.ALTMARK) {
            return;
        }
        List<Address> segments = monitor.segments();
        String cause = reduced.has(segments) ? "a policy sends its SID list reduced" : null;
        if (segments.size() > 1
                && state.routing
                        .sidAt(segments.get(segments.size() - 2))
                        .filter(sid -> sid.flavours().contains(End.Flavour.PSP))
                        .isPresent()) {
            cause = "PSP removes its SRH";
        }
        if (cause != null) {
            throw new Refusal("the egress could not identify the flow of monitor " + Refusal.quote(monitor.name())
                    + ", because " + cause + "; use mark altmark ID");
        }
    }
}
