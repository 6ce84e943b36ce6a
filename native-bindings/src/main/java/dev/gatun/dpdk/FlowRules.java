package dev.gatun.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.util.Objects.requireNonNull;

import dev.gatun.libc.Library;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The flow rules of a started mlx5 or mlx4 port. Each hashes what it matches over the queues, until the port stops. */
final class FlowRules {
    private static final long ANY_ADDRESS = 0;
    private static final int NEXT_HEADER_OFFSET = 6;
    /** In a flow rule, level 1 is the outer header and level 2 the first one inside it. */
    private static final int INNER_LEVEL = 2;

    /** The first of the bit fields that follow the priority. */
    private static final int INGRESS = 1;

    /** The tunnels that mlx5 can look into. They have no routing header. */
    private enum Tunnel {
        IPV6(41),
        IPV4(4);

        final int nextHeader;

        Tunnel(int nextHeader) {
            this.nextHeader = nextHeader;
        }
    }

    private final Dpdk dpdk;
    private final Abi abi;
    private final int port;
    private final int queues;
    private final long hashedFields;
    private final List<Tunnel> tunnels;
    private final Map<Long, List<Long>> rulesByAddress = new HashMap<>();
    private String refusal = "";

    FlowRules(Dpdk dpdk, int port, int queues, long hashedFields, boolean looksIntoTunnels) {
        this.dpdk = dpdk;
        this.port = port;
        this.queues = queues;
        this.hashedFields = hashedFields;
        abi = dpdk.abi;
        tunnels = looksIntoTunnels && queues > 1 && hashedFields != 0 ? List.of(Tunnel.values()) : List.of();
    }

    /** For a port that receives everything. If a rule is refused, its packets keep the outer hash. */
    void hashInsideAllTunnels() {
        tunnels.forEach(tunnel -> create(ANY_ADDRESS, tunnel));
    }

    /** For an isolated port: takes the frames to these MAC addresses, and no others. Returns whether it has them all. */
    boolean takeOnly(Set<Long> addresses) {
        for (long address : List.copyOf(rulesByAddress.keySet())) {
            if (!addresses.contains(address)) {
                requireNonNull(rulesByAddress.remove(address)).forEach(this::destroy);
            }
        }
        addresses.forEach(address -> rulesByAddress.computeIfAbsent(address, this::take));
        return rulesByAddress.keySet().containsAll(addresses);
    }

    /** The driver's reason for the last rule that it refused. */
    String refusal() {
        return refusal;
    }

    private @Nullable List<Long> take(long address) {
        long plain = create(address, null);
        if (plain == 0) {
            return null;
        }
        List<Long> rules = new ArrayList<>(List.of(plain));
        tunnels.forEach(tunnel -> rules.add(create(address, tunnel)));
        rules.removeIf(rule -> rule == 0);
        return rules;
    }

    private void destroy(long rule) {
        try (Arena arena = Arena.ofConfined()) {
            dpdk.ethdev.call("rte_flow_destroy", port, rule, abi.allocate(arena, "rte_flow_error"));
        }
    }

    /** Returns the rule, or 0. */
    private long create(long address, @Nullable Tunnel tunnel) {
        try (Arena arena = Arena.ofConfined()) {
            // A tunnel's frames match the plain rule too, and the lower number wins.
            MemorySegment attributes = arena.allocateFrom(JAVA_INT, 0, tunnel == null ? 1 : 0, INGRESS);
            MemorySegment error = abi.allocate(arena, "rte_flow_error");
            long rule = dpdk.ethdev.callLong(
                    "rte_flow_create",
                    port,
                    attributes,
                    pattern(arena, address, tunnel),
                    hashAction(arena, tunnel == null ? 0 : INNER_LEVEL),
                    error);
            if (rule == 0) {
                long message = error.get(JAVA_LONG, abi.value("rte_flow_error.message"));
                refusal = message == 0 ? "the driver gives no reason" : Library.string(message);
            }
            return rule;
        }
    }

    /** Ethernet, and for a tunnel IPv6 and the inner header. A zeroed item ends the list. */
    private MemorySegment pattern(Arena arena, long address, @Nullable Tunnel tunnel) {
        long itemBytes = abi.value("sizeof.rte_flow_item");
        MemorySegment pattern = arena.allocate(4 * itemBytes, Long.BYTES);
        pattern.set(JAVA_INT, 0, (int) abi.value("RTE_FLOW_ITEM_TYPE_ETH"));
        if (address != ANY_ADDRESS) {
            match(pattern, destination(arena, address), destination(arena, -1));
        }
        if (tunnel != null) {
            pattern.set(JAVA_INT, itemBytes, (int) abi.value("RTE_FLOW_ITEM_TYPE_IPV6"));
            match(pattern.asSlice(itemBytes), nextHeader(arena, tunnel.nextHeader), nextHeader(arena, -1));
            pattern.set(JAVA_INT, 2 * itemBytes, (int) abi.value("RTE_FLOW_ITEM_TYPE_" + tunnel));
        }
        return pattern;
    }

    private void match(MemorySegment item, MemorySegment value, MemorySegment mask) {
        item.set(JAVA_LONG, abi.value("rte_flow_item.spec"), value.address());
        item.set(JAVA_LONG, abi.value("rte_flow_item.mask"), mask.address());
    }

    /** With the type and the tag left open, the item matches the frames of every VLAN too. */
    private MemorySegment destination(Arena arena, long address) {
        MemorySegment header = abi.allocate(arena, "rte_flow_item_eth");
        header.set(JAVA_LONG_UNALIGNED.withOrder(ByteOrder.BIG_ENDIAN), 0, address << Short.SIZE);
        return header;
    }

    private MemorySegment nextHeader(Arena arena, int protocol) {
        MemorySegment header = abi.allocate(arena, "rte_flow_item_ipv6");
        header.set(JAVA_BYTE, NEXT_HEADER_OFFSET, (byte) protocol);
        return header;
    }

    private MemorySegment hashAction(Arena arena, int level) {
        MemorySegment numbers = arena.allocate(JAVA_SHORT, queues);
        for (int queue = 0; queue < queues; queue++) {
            numbers.setAtIndex(JAVA_SHORT, queue, (short) queue);
        }
        MemorySegment rss = abi.allocate(arena, "rte_flow_action_rss");
        rss.set(JAVA_INT, abi.value("rte_flow_action_rss.level"), level);
        rss.set(JAVA_LONG, abi.value("rte_flow_action_rss.types"), hashedFields);
        rss.set(JAVA_INT, abi.value("rte_flow_action_rss.queue_num"), queues);
        rss.set(JAVA_LONG, abi.value("rte_flow_action_rss.queue"), numbers.address());
        MemorySegment actions = arena.allocate(2 * abi.value("sizeof.rte_flow_action"), Long.BYTES);
        actions.set(JAVA_INT, 0, (int) abi.value("RTE_FLOW_ACTION_TYPE_RSS"));
        actions.set(JAVA_LONG, abi.value("rte_flow_action.conf"), rss.address());
        return actions;
    }
}
