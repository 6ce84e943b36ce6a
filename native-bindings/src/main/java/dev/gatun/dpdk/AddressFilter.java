package dev.gatun.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells a NIC which MAC addresses to receive. It does so even in promiscuous mode, because the parent of an untrusted
 * virtual function may agree to that mode and not apply it.
 */
final class AddressFilter {
    private static final int MAC_BYTES = 6;
    private static final long GROUP_BIT = 1L << 40;

    /** These drivers pass on the first 30 groups, and report success for any number. */
    private static final Set<String> TRUNCATING = Set.of("net_ixgbe_vf", "net_e1000_igb_vf");

    private static final int TRUNCATED_GROUPS = 30;
    private static final String IAVF = "net_iavf";

    private final Dpdk dpdk;
    private final Port port;
    private final Set<Long> added = new HashSet<>();
    private @Nullable List<Long> listed;

    /** For a device that has just started. */
    AddressFilter(Dpdk dpdk, Port port) {
        this.dpdk = dpdk;
        this.port = port;
    }

    /** Returns what the device may not receive, if anything. An own address of 0 leaves the device's. */
    List<String> apply(long ownAddress, Set<Long> addresses) {
        Set<Long> unicast = new HashSet<>(addresses);
        unicast.add(ownAddress);
        unicast.removeIf(address -> address == 0 || (address & GROUP_BIT) != 0);
        FlowRules rules = port.sharedRules();
        if (rules != null) {
            return steer(rules, unicast);
        }
        List<String> lacks = new ArrayList<>();
        // An iavf cannot tell whether its parent has applied a mode.
        boolean isSure = !port.driver().equals(IAVF);
        boolean promiscuous = isSure && call("rte_eth_promiscuous_get") == 1;
        if (ownAddress != 0 && ownAddress != port.mac()) {
            // DPDK refuses a default address that is among the further ones.
            keepOnly(Set.of());
            port.trySetMac(ownAddress);
        }
        unicast.remove(port.mac());
        if (!setUnicast(unicast) && !promiscuous) {
            lacks.add("a MAC address that the configuration sets, so frames to it may be lost");
        }
        List<Long> groups = addresses.stream()
                .filter(address -> (address & GROUP_BIT) != 0)
                .sorted()
                .toList();
        if (!setGroups(groups) && !promiscuous && !(isSure && call("rte_eth_allmulticast_get") == 1)) {
            lacks.add("its list of " + groups.size() + " multicast groups and may not receive all multicast,"
                    + " so neighbour discovery may fail");
        }
        return lacks;
    }

    /** A rule takes its frames from the kernel, so there is none for the kernel's address or for any group. */
    private List<String> steer(FlowRules rules, Set<Long> unicast) {
        List<String> lacks = new ArrayList<>();
        if (unicast.remove(port.mac())) {
            lacks.add("a MAC address that is the kernel's, which keeps the frames to it");
        }
        if (!rules.takeOnly(unicast)) {
            lacks.add("a flow rule (" + rules.refusal() + "), so frames to one of its MAC addresses are lost");
        }
        return lacks;
    }

    private boolean setUnicast(Set<Long> wanted) {
        keepOnly(wanted);
        for (long address : wanted) {
            if (!added.contains(address) && callWith("rte_eth_dev_mac_addr_add", List.of(address), 0) == 0) {
                added.add(address);
            }
        }
        return added.containsAll(wanted);
    }

    private void keepOnly(Set<Long> wanted) {
        added.removeIf(address ->
                !wanted.contains(address) && callWith("rte_eth_dev_mac_addr_remove", List.of(address), 0) == 0);
    }

    private boolean setGroups(List<Long> groups) {
        // Drivers empty the list before they fill it, so one that has not changed is left alone.
        if (!groups.equals(listed)) {
            listed = callWith("rte_eth_dev_set_mc_addr_list", groups, groups.size()) == 0 ? groups : null;
        }
        return listed != null && !(TRUNCATING.contains(port.driver()) && groups.size() > TRUNCATED_GROUPS);
    }

    private int call(String function) {
        return dpdk.ethdev.call(function, port.id());
    }

    private int callWith(String function, List<Long> addresses, int lastArgument) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment bytes = arena.allocate((long) MAC_BYTES * addresses.size(), Short.BYTES);
            for (int i = 0; i < bytes.byteSize(); i++) {
                int shift = Byte.SIZE * (MAC_BYTES - 1 - i % MAC_BYTES);
                bytes.set(JAVA_BYTE, i, (byte) (addresses.get(i / MAC_BYTES) >>> shift));
            }
            return dpdk.ethdev.call(function, port.id(), bytes, lastArgument);
        }
    }
}
