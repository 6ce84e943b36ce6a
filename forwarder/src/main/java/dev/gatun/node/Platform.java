package dev.gatun.node;

import static java.util.Objects.requireNonNull;

import dev.gatun.dpdk.BufferRegion;
import dev.gatun.dpdk.Dpdk;
import dev.gatun.dpdk.Pool;
import dev.gatun.libc.KernelFiles;
import dev.gatun.libc.Library;
import dev.gatun.packet.PacketMemory;
import dev.gatun.state.Link;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** DPDK with its buffer pools. A process has one, because packet memory is a constant. */
public final class Platform {
    /** What the longest policy, a VLAN tag or two and an Ethernet header add to a packet. */
    private static final int OVERHEAD = 640;

    private static final int STANDARD_FRAME_BYTES = 2048;

    public final Dpdk dpdk;

    private final List<Pool> pools = new ArrayList<>();

    /** A pool to be made. With a PCI address, which the driver's arguments may follow, it lies on that device's NUMA node. */
    public record PoolPlan(
            int buffers, int frameBytes, @Nullable String pciAddress) {
        long bytes() {
            return BufferRegion.bytesFor(buffers, frameBytes);
        }
    }

    /** With inherited addressing, another process still drives the NICs. */
    public Platform(List<PoolPlan> plans, Dpdk.@Nullable Addressing inherited) {
        dpdk = Dpdk.start(
                plans.stream().mapToLong(PoolPlan::bytes).sum(),
                plans.stream()
                        .flatMap(plan -> Stream.ofNullable(plan.pciAddress))
                        .toList(),
                inherited);
        Map<Integer, BufferRegion> regions = new HashMap<>();
        plans.stream()
                .collect(Collectors.groupingBy(this::socket, Collectors.summingLong(PoolPlan::bytes)))
                .forEach((socket, bytes) ->
                        regions.put(socket, new BufferRegion(dpdk, bytes + PacketMemory.MARGIN, socket)));
        plans.forEach(
                plan -> pools.add(requireNonNull(regions.get(socket(plan))).addPool(plan.buffers, plan.frameBytes)));
        long start = regions.values().stream()
                .mapToLong(region -> region.memory().address())
                .min()
                .orElseThrow();
        long end = regions.values().stream()
                .mapToLong(region -> region.memory().address() + region.memory().byteSize())
                .max()
                .orElseThrow();
        PacketMemory.install(Library.memory(start, end - start));
    }

    /** One pool, and no PCI device. */
    public static Platform withOnePool(int buffers, int mtu) {
        return new Platform(List.of(new PoolPlan(buffers, frameBytes(mtu), null)), null);
    }

    private int socket(PoolPlan plan) {
        if (plan.pciAddress == null) {
            return Dpdk.ANY_SOCKET;
        }
        Path node = Path.of("/sys/bus/pci/devices", plan.pciAddress.split(",", 2)[0], "numa_node");
        return (int) KernelFiles.number(node, Dpdk.ANY_SOCKET);
    }

    /** The size of buffer in which any packet of that MTU can be wrapped. Its headroom counts too. */
    public static int frameBytes(int mtu) {
        return mtu <= Link.DEFAULT_MTU
                ? STANDARD_FRAME_BYTES
                : Math.ceilDiv(mtu + OVERHEAD, STANDARD_FRAME_BYTES) * STANDARD_FRAME_BYTES;
    }

    /** In the order of the plans. */
    public Pool pool(int index) {
        return pools.get(index);
    }
}
