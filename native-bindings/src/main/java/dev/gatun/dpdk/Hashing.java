package dev.gatun.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.stream.LongStream;

/**
 * The fields that a NIC hashes to pick a receive queue (RSS). A port starts with the outer addresses and ports, which
 * every driver takes. All flows of a tunnel share those, so the running NIC is then asked for more, and may refuse.
 */
final class Hashing {
    /** {@code RTE_ETH_RSS_IPV6_FLOW_LABEL}. DPDK 22.11 has no such hash, and none of its drivers offers the bit. */
    static final long FLOW_LABEL = 1L << 37;

    private final Dpdk dpdk;
    private final Abi abi;
    private final int port;
    private final long offered;

    Hashing(Dpdk dpdk, int port, long offered) {
        this.dpdk = dpdk;
        this.port = port;
        this.offered = offered;
        abi = dpdk.abi;
    }

    /** Zero if the device cannot hash. */
    long addressesAndPorts() {
        return offered & (abi.value("RTE_ETH_RSS_IP") | abi.value("RTE_ETH_RSS_UDP") | abi.value("RTE_ETH_RSS_TCP"));
    }

    /** Asks for the inner headers and the flow label if the driver offers them, and then for less until it agrees. */
    void preferTunnelFields() {
        long plain = addressesAndPorts();
        long inner = offered & abi.value("RTE_ETH_RSS_LEVEL_INNERMOST");
        // Broadcom's flow-label hash covers the addresses too, and its firmware refuses to have both kinds at once.
        long labelled = (offered & FLOW_LABEL) == 0 ? plain : (plain & ~abi.value("RTE_ETH_RSS_IPV6")) | FLOW_LABEL;
        if ((labelled | inner) == plain) {
            return;
        }
        // The plain hash is asked for last, because bnxt remembers a request even if the firmware refuses it.
        for (long fields : LongStream.of(labelled | inner, labelled, plain | inner, plain)
                .distinct()
                .toArray()) {
            if (tryUpdate(fields)) {
                return;
            }
        }
    }

    private boolean tryUpdate(long fields) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment conf = abi.allocate(arena, "rte_eth_rss_conf");
            conf.set(JAVA_LONG, abi.value("rte_eth_rss_conf.rss_hf"), fields);
            return dpdk.ethdev.call("rte_eth_dev_rss_hash_update", port, conf) == 0;
        }
    }
}
