package dev.gatun.commit;

import static java.util.Objects.requireNonNull;

import dev.gatun.aggregation.Aggregators;
import dev.gatun.event.Events;
import dev.gatun.graph.Punt;
import dev.gatun.graph.Router;
import dev.gatun.handoff.Handoff;
import dev.gatun.handoff.Policer;
import dev.gatun.handoff.TrafficClass;
import dev.gatun.host.Udp;
import dev.gatun.kernel.Overlay;
import dev.gatun.kernel.Update;
import dev.gatun.liveness.Liveness;
import dev.gatun.marking.Monitor;
import dev.gatun.measure.Agent;
import dev.gatun.measure.Measurements;
import dev.gatun.neighbour.Neighbours;
import dev.gatun.netlink.KernelNeighbour;
import dev.gatun.proxy.DynamicProxy;
import dev.gatun.proxy.Instances;
import dev.gatun.state.Encap;
import dev.gatun.state.Pace;
import dev.gatun.state.RouteKey;
import dev.gatun.state.State;
import dev.gatun.state.Version;
import dev.gatun.tables.Device;
import java.util.List;
import java.util.Set;
import java.util.function.IntToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables that workers read, kept equal to a state. Each commit is one generation, and costs in proportion to its size. Control thread only. */
public final class Tables {
    /** What is configured. Commands change it, and it is what is saved. */
    public final State state;
    /** What is compiled: the same object, or on a node that is attached to the kernel both sides' entries. */
    public final State effective;
    /** Null unless the node is attached to the kernel. */
    public final @Nullable Overlay overlay;

    public final Router router;
    public final Neighbours neighbours;
    public final Aggregators bonds;

    public final Measurements measurements;
    public final Liveness liveness;
    public final Agent agent;
    public final ChainTable chains;
    public final P4ProgramTable p4;
    public final Events events = new Events();
    public final Pace pace = new Pace();

    private final DeviceTable devices;
    private final MonitorTable monitors;
    private final EncapsulationTable encapsulations;
    private final PolicyTable policies;
    private final ContainerTable containers;
    private final BuiltRoutes routes;

    private boolean committing;
    private volatile Versions versions;

    /** Of {@link #state} and {@link #effective}, after one commit. */
    public record Versions(Version configured, Version effective) {}

    /** A SID that is in use, with its counters as they were just now. An End.AD has a cache for each instance. */
    public record Sid(RouteKey key, Encap.Seg6Local spec, List<DynamicProxy> caches, RouteCounters counters) {}

    /** A policy that wraps packets, with what leads to it: a prefix, a nexthop object or a device. */
    public record Headend(Object entry, Encap.Seg6 policy, RouteCounters counters) {}

    /**
     * Compiles a state that has never been committed.
     *
     * @param portMacs each port's own MAC address, by its number
     */
    public Tables(State state, int workers, IntToLongFunction portMacs) {
        this.state = state;
        router = new Router(workers);
        neighbours = new Neighbours(router, this::publishUnlessCommitting, events);
        overlay = state.isKernelAttached() ? new Overlay(state, pace) : null;
        effective = overlay == null ? state : overlay.merged;
        router.set(
                Handoff.FEATURE,
                overlay == null ? null : new Handoff(workers, state.ports.all().size()));
        RouteTables tables = new RouteTables(router);
        bonds = new Aggregators(state, router, events, portMacs);
        devices = new DeviceTable(effective, router, tables, neighbours, portMacs, bonds, pace);
        monitors = new MonitorTable(effective, router, pace);
        agent = new Agent(router, effective, events, devices::find);
        liveness = new Liveness(agent, neighbours);
        measurements = new Measurements(agent, liveness, pace);
        encapsulations = new EncapsulationTable(effective, router, devices, tables, monitors, pace);
        policies = new PolicyTable(effective, router, encapsulations, liveness, pace);
        RouteBuilder builder = new RouteBuilder(
                effective, router, devices, tables, neighbours, encapsulations, policies, liveness.services);
        containers = new ContainerTable(effective, router, devices, encapsulations);
        p4 = new P4ProgramTable(state, router, devices, events, pace);
        chains = new ChainTable(state, router, devices, tables, monitors, encapsulations, policies, p4, pace);
        routes = new BuiltRoutes(effective, overlay != null, router, tables, builder, chains, pace);
        versions = new Versions(state.version(), effective.version());
        state.chains.verify();
        chains.prepare();
        p4.prepare(state).run();
        commit();
    }

    public Device device(String name) {
        return devices.get(name);
    }

    /** Null unless the node is attached to the kernel. */
    public @Nullable Policer policer() {
        Handoff handoff = router.get(Handoff.FEATURE);
        return handoff == null ? null : handoff.policer;
    }

    private void publishUnlessCommitting() {
        if (!committing) {
            router.publish();
        }
    }

    public Monitor monitor(String name) {
        return monitors.get(name);
    }

    /** What counts for a monitor that a command has added: one for each part, and none if it has gone. */
    public Stream<Monitor> monitorsFor(String name) {
        return state.policies.partsOf(name).map(part -> monitor(part.name()));
    }

    /** Any thread. */
    public Versions versions() {
        return versions;
    }

    /** True for the duties that run between a commit's slices, and for good once a commit has failed halfway. */
    public boolean isCommitting() {
        return committing;
    }

    /** Those of routes, devices, chains and the drops that the control thread counts. Measurements go on as they are. */
    public void clearCounters() {
        router.counts.clear();
        effective.links.all().keySet().forEach(name -> device(name).clearDrops());
        chains.clearCounters();
        p4.clearCounters();
        neighbours.clearDropped();
        measurements.refused().clear();
    }

    /** Applies what has changed in the state, and commits it. Nothing here can be refused, once the {@link #chains} are prepared. */
    public void commit() {
        committing = true;
        pace.begin();
        if (overlay != null) {
            overlay.merge();
            for (TrafficClass kind : TrafficClass.values()) {
                requireNonNull(policer()).limit(kind, state.kernelLimits.getOrDefault(kind, kind.perSecond));
            }
        }
        Set<String> replaced = devices.update();
        encapsulations.update(monitors.update(), devices.sourcesChanged());
        policies.update();
        routes.updatePortPolicies(replaced);
        routes.updateNexthops(replaced);
        boolean relinked = p4.update(effective, !replaced.isEmpty());
        Set<RouteKey> rechained = chains.update(effective, relinked || !replaced.isEmpty());
        routes.updateRoutes(replaced);
        rechained.forEach(routes::reinstall);
        containers.update(replaced);
        devices.updateScopes(containers::steering);
        measurements.update(monitors::get);
        agent.listeners.listen(
                Udp.MEASUREMENT_PORT,
                effective.policies.specs.all().isEmpty() && !measurements.sharesProbePort() ? null : Punt.PROBE_ANSWER);
        effective.commit();
        router.publish(liveness::adopt);
        measurements.published();
        Version configured = state.version();
        versions = new Versions(configured, overlay == null ? configured : effective.version());
        committing = false;
    }

    /** Applies what has changed in the kernel. The time must never step. */
    public void follow(Update update, long nowNs) {
        Overlay attached = requireNonNull(overlay);
        attached.take(update);
        commit();
        update.heard().forEach((key, neighbour) -> {
            if (attached.follows(key.device())) {
                boolean confirmed = neighbour.standing() == KernelNeighbour.Standing.CONFIRMED;
                neighbours.learnFromKernel(device(key.device()), key.address(), neighbour.mac(), confirmed, nowNs);
            }
        });
    }

    /** Of each SID or headend of the route in use for a prefix. Routes through one nexthop object share its counters. */
    public List<RouteCounters> countersAt(RouteKey key) {
        return routes.countedAt(key).stream()
                .map(action -> RouteCounters.of(router.counts, action))
                .toList();
    }

    /** The SIDs of the route in use for a prefix. */
    public Stream<Sid> sidsAt(RouteKey key) {
        return routes.countedAt(key).stream()
                .flatMap(action -> router.route(action).description instanceof Encap.Seg6Local spec
                        ? Stream.of(new Sid(key, spec, caches(action), RouteCounters.of(router.counts, action)))
                        : Stream.empty());
    }

    private List<DynamicProxy> caches(int sid) {
        return (router.route(sid) instanceof Instances instances ? instances.proxies() : List.of(sid))
                .stream()
                        .flatMap(action ->
                                router.route(action) instanceof DynamicProxy proxy ? Stream.of(proxy) : Stream.empty())
                        .toList();
    }

    /** The actions of the SIDs and headends that a {@link RouteKey}, an {@link Encap.Steer}, the id of a nexthop object or the name of a device has itself. */
    public List<Integer> countedBy(Object entry) {
        return entry instanceof Encap.Steer(String policy) ? policies.counted(policy) : routes.countedBy(entry);
    }

    /** Takes what {@link #countedBy} does. */
    public Stream<Headend> headendsAt(Object entry) {
        return countedBy(entry).stream()
                .flatMap(action -> router.route(action).description instanceof Encap.Seg6 policy
                        ? Stream.of(new Headend(entry, policy, RouteCounters.of(router.counts, action)))
                        : Stream.empty());
    }

    /** Every SID, in order. */
    public List<Sid> sids() {
        return effective.routing.sidKeys().flatMap(this::sidsAt).toList();
    }
}
