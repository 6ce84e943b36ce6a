package dev.gatun.run;

import dev.gatun.dpdk.QueuePair;
import dev.gatun.node.Platform;
import dev.gatun.state.Link;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** The ports of a state, open and with no pipeline behind them: for a tool that makes and takes frames itself. */
public final class BarePorts implements AutoCloseable {
    private static final int OWN_BUFFERS = 8192;

    public final Platform platform;

    private final List<OpenPort> ports = new ArrayList<>();

    public BarePorts(State state) {
        List<PortPlan> plans = state.portList().stream()
                .map(spec -> PortPlan.of(spec, state, 1).besideKernel(state))
                .toList();
        if (plans.stream().anyMatch(plan -> !plan.spec().hasDriver())) {
            throw new Refusal("the generator needs one of DPDK's ports; use af_packet, not veth");
        }
        plans.forEach(plan -> plan.check(plan.mtu()));
        int mtu = plans.stream().mapToInt(PortPlan::mtu).max().orElse(Link.DEFAULT_MTU);
        platform = new Platform(
                Stream.concat(
                                Stream.of(new Platform.PoolPlan(OWN_BUFFERS, Platform.frameBytes(mtu), null)),
                                plans.stream().map(plan -> plan.pool(plans.size(), 1)))
                        .toList(),
                null);
        try {
            for (PortPlan plan : plans) {
                long mac = plan.shared() ? state.link(plan.spec().name()).mac() : 0;
                ports.add(new OpenPort(
                        plan, platform.dpdk, platform.pool(1 + ports.size()), true, mac, null, BarePorts::awaitBursts));
            }
        } catch (RuntimeException failure) {
            close();
            throw failure;
        }
    }

    /** The generator's threads count no passes, so they get far longer than a burst takes. */
    private static void awaitBursts() {
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
    }

    /** The port's first queue pair. */
    public QueuePair queue(int port) {
        return ports.get(port).attachment().queues().getFirst();
    }

    public boolean haveLinks() {
        return ports.stream().filter(OpenPort::followLink).count() == ports.size();
    }

    /** Frames that reached the port and found no room. */
    public long missed(int port) {
        return ports.get(port).missed() - ports.get(port).errors().damaged();
    }

    @Override
    public void close() {
        ports.forEach(OpenPort::close);
    }
}
