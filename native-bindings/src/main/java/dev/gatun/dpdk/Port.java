package dev.gatun.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import dev.gatun.libc.Library;
import dev.gatun.libc.NativeException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An Ethernet device. Its methods are for the control thread; workers use its {@link QueuePair}s. */
public final class Port implements AutoCloseable {
    /** What is asked for in each direction of a queue pair. A driver may round it. */
    public static final int DESCRIPTORS = 1024;

    /** {@code rte_eth_link.link_status}. A bit field has no offset for the ABI table, so a test asks the C compiler. */
    static final long LINK_UP = 1L << 34;

    /** {@code rte_eth_intr_conf.rmv}, the third bit of its word. */
    private static final int REPORT_REMOVAL = 1 << 2;

    private static final int MAC_BYTES = 6;
    /** An Ethernet header, two VLAN tags and the checksum. */
    private static final int FRAMING_BYTES = 26;

    /** An Ethernet header and the checksum, which DPDK assumes unless a driver tells it otherwise. */
    private static final int LEAST_FRAMING_BYTES = 18;

    private static final int STANDARD_MTU = 1500;
    private static final int NO_MTU_LIMIT = 0xffff;
    private static final int ENOTSUP = 95;

    /** Intel's 8254x, 8257x and I21x, which hypervisors emulate too. */
    private static final String E1000 = "net_e1000_em";

    private static final String MLX5 = "mlx5_pci";
    private static final String MLX4 = "net_mlx4";
    /** These work beside a kernel interface, and to set their MTU is to set that interface's. */
    private static final Set<String> BIFURCATED = Set.of(MLX5, MLX4, "net_mana");

    private final Dpdk dpdk;
    private final Abi abi;
    private final int id;
    private final MemorySegment info;
    private final String driver;
    /** The MTU that the kernel's interface had before mlx5 raised it, or 0. */
    private int kernelMtu;

    /** Null unless it shares its device with the kernel. */
    private @Nullable FlowRules sharedRules;

    Port(Dpdk dpdk, int id) {
        this.dpdk = dpdk;
        this.id = id;
        abi = dpdk.abi;
        info = abi.allocate(Arena.ofAuto(), "rte_eth_dev_info");
        require("cannot be queried", "rte_eth_dev_info_get", id, info);
        long driverAddress = dpdk.eal.callLong("rte_dev_driver", device());
        driver = driverAddress == 0 ? "" : Library.string(dpdk.eal.callLong("rte_driver_name", driverAddress));
    }

    /** The name of the device that it belongs to, such as a PCI address. The port's own name may differ. */
    String deviceName() {
        return Library.string(dpdk.eal.callLong("rte_dev_name", device()));
    }

    int id() {
        return id;
    }

    String driver() {
        return driver;
    }

    private long device() {
        return info.get(JAVA_LONG, abi.value("rte_eth_dev_info.device"));
    }

    public int maxQueuePairs() {
        // That driver claims two, but has no RSS, and most of its devices never send what is put on the second.
        if (driver.equals(E1000)) {
            return 1;
        }
        return Math.min(
                Short.toUnsignedInt(info.get(JAVA_SHORT, abi.value("rte_eth_dev_info.max_rx_queues"))),
                Short.toUnsignedInt(info.get(JAVA_SHORT, abi.value("rte_eth_dev_info.max_tx_queues"))));
    }

    /** The largest MTU that DPDK lets the device have. It checks both the driver's MTU and its frame size. */
    public int maxMtu() {
        int mtu = Short.toUnsignedInt(info.get(JAVA_SHORT, abi.value("rte_eth_dev_info.max_mtu")));
        long frameBytes = Integer.toUnsignedLong(info.get(JAVA_INT, abi.value("rte_eth_dev_info.max_rx_pktlen")));
        return mtu != NO_MTU_LIMIT && frameBytes > mtu ? mtu : (int) Math.min(mtu, frameBytes - LEAST_FRAMING_BYTES);
    }

    /**
     * Sets the device up and starts it, with no offload but RSS. An MTU of 0 leaves the driver's default. A device that
     * refuses the number of queue pairs gets the power of two below it.
     */
    public List<QueuePair> start(int wantedQueuePairs, int mtu, Pool pool) {
        int deviceMtu = mtu;
        if (driver.equals(MLX5)) {
            // To configure the device is to set the MTU of the kernel's interface, so that is never made lower.
            int before = mtu();
            deviceMtu = Math.max(mtu, before);
            kernelMtu = kernelMtu == 0 && deviceMtu > before ? before : kernelMtu;
        }
        int queuePairs = startDevice(wantedQueuePairs, deviceMtu, pool);
        // mlx5 hashes inner headers only where a flow rule says so.
        flowRules(queuePairs).hashInsideAllTunnels();
        return queuePairs(queuePairs);
    }

    /**
     * Starts an mlx5 or mlx4 device so that it gets only the frames to that address, and to those that its {@link
     * AddressFilter} adds. All others stay the kernel's, whose MTU, modes and addresses are left alone.
     */
    public List<QueuePair> startShared(int wantedQueuePairs, long address, Pool pool) {
        if (address == mac()) {
            throw new NativeException("a shared NIC needs a MAC address other than the kernel's");
        }
        try (Arena arena = Arena.ofConfined()) {
            // Without this, the driver would take the frames to the kernel's address, and all broadcasts.
            require("cannot be shared", "rte_flow_isolate", id, 1, abi.allocate(arena, "rte_flow_error"));
        }
        // mlx4 hashes only over a power of two of queues.
        int wanted = driver.equals(MLX4) ? Integer.highestOneBit(wantedQueuePairs) : wantedQueuePairs;
        int queuePairs = startDevice(wanted, mtu(), pool);
        FlowRules rules = flowRules(queuePairs);
        sharedRules = rules;
        if (!rules.takeOnly(Set.of(address))) {
            throw new NativeException(
                    "the device cannot be shared, because it refuses a flow rule: " + rules.refusal());
        }
        return queuePairs(queuePairs);
    }

    @Nullable
    FlowRules sharedRules() {
        return sharedRules;
    }

    private FlowRules flowRules(int queuePairs) {
        return new FlowRules(dpdk, id, queuePairs, hashing().addressesAndPorts(), driver.equals(MLX5));
    }

    private Hashing hashing() {
        return new Hashing(dpdk, id, info.get(JAVA_LONG, abi.value("rte_eth_dev_info.flow_type_rss_offloads")));
    }

    /** Returns how many queue pairs it has. */
    private int startDevice(int wantedQueuePairs, int mtu, Pool pool) {
        // Other drivers refuse an MTU that a buffer cannot hold. This one uses a power of two of it, and chains.
        int unchainedMtu = Integer.highestOneBit(pool.frameBytes()) - FRAMING_BYTES;
        if (mtu > unchainedMtu && driver.equals(E1000)) {
            throw new NativeException("the e1000 driver would split a frame of MTU " + mtu
                    + " over two buffers; lower the MTU to " + unchainedMtu);
        }
        Hashing hashing = hashing();
        int queuePairs = configure(wantedQueuePairs, mtu, hashing.addressesAndPorts());
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment rx = arena.allocateFrom(JAVA_SHORT, (short) DESCRIPTORS);
            MemorySegment tx = arena.allocateFrom(JAVA_SHORT, (short) DESCRIPTORS);
            require("refuses its ring sizes", "rte_eth_dev_adjust_nb_rx_tx_desc", id, rx, tx);
            int socket = socket();
            for (int queue = 0; queue < queuePairs; queue++) {
                require("cannot send", "rte_eth_tx_queue_setup", id, queue, tx.get(JAVA_SHORT, 0), socket, 0);
                require(
                        "cannot receive",
                        "rte_eth_rx_queue_setup",
                        id,
                        queue,
                        rx.get(JAVA_SHORT, 0),
                        socket,
                        0,
                        pool.address);
            }
        }
        if (mtu != 0 && !BIFURCATED.contains(driver)) {
            tellMtu(mtu);
        }
        require("did not start", "rte_eth_dev_start", id);
        if (queuePairs > 1 && hashing.addressesAndPorts() != 0) {
            hashing.preferTunnelFields();
        }
        return queuePairs;
    }

    /** With the burst functions and queues that the driver has now. */
    List<QueuePair> queuePairs(int count) {
        return IntStream.range(0, count)
                .mapToObj(queue -> new QueuePair(dpdk, id, queue))
                .toList();
    }

    /** Returns how many queue pairs the device took. Before its version 6, vmxnet3 takes only a power of two. */
    private int configure(int queuePairs, int mtu, long hashedFields) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment conf = abi.allocate(arena, "rte_eth_conf");
            conf.set(JAVA_INT, abi.value("rte_eth_conf.rxmode.mtu"), mtu);
            if (queuePairs > 1 && hashedFields != 0) {
                conf.set(JAVA_INT, abi.value("rte_eth_conf.rxmode.mq_mode"), (int) abi.value("RTE_ETH_MQ_RX_RSS"));
                conf.set(JAVA_LONG, abi.value("rte_eth_conf.rx_adv_conf.rss_conf.rss_hf"), hashedFields);
            }
            // mlx5 reports a removal only if it is asked to, and DPDK refuses to ask a driver that cannot.
            if ((flags() & abi.value("RTE_ETH_DEV_INTR_RMV")) != 0) {
                conf.set(JAVA_INT, abi.value("rte_eth_conf.intr_conf"), REPORT_REMOVAL);
            }
            int result = dpdk.ethdev.call("rte_eth_dev_configure", id, queuePairs, queuePairs, conf);
            if (result < 0 && Integer.bitCount(queuePairs) > 1) {
                return configure(Integer.highestOneBit(queuePairs), mtu, hashedFields);
            }
            dpdk.check(result, "the device refuses its settings");
            return queuePairs;
        }
    }

    /** Some drivers, such as ena and gve, pass the MTU to the device only in this call, and gve only while stopped. */
    private void tellMtu(int mtu) {
        int result = dpdk.ethdev.call("rte_eth_dev_set_mtu", id, mtu);
        // A device that will not be told still carries standard frames.
        if (result != -ENOTSUP && mtu > STANDARD_MTU) {
            dpdk.check(result, "the device refuses MTU " + mtu);
        }
    }

    private int mtu() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mtu = arena.allocate(JAVA_SHORT);
            dpdk.ethdev.call("rte_eth_dev_get_mtu", id, mtu);
            return Short.toUnsignedInt(mtu.get(JAVA_SHORT, 0));
        }
    }

    private int flags() {
        long address = info.get(JAVA_LONG, abi.value("rte_eth_dev_info.dev_flags"));
        return Library.memory(address, Integer.BYTES).get(JAVA_INT, 0);
    }

    /** Frees the queues and leaves the device to be started anew. A driver that has no reset is only stopped. */
    void reset() {
        int result = dpdk.ethdev.call("rte_eth_dev_reset", id);
        dpdk.check(
                result == -ENOTSUP ? dpdk.ethdev.call("rte_eth_dev_stop", id) : result, "the device cannot be reset");
        // A start repeats the modes that DPDK remembers, and fails if the parent no longer grants them.
        dpdk.ethdev.call("rte_eth_allmulticast_disable", id);
        dpdk.ethdev.call("rte_eth_promiscuous_disable", id);
    }

    /** Stops and starts the device, for a driver whose queues stay valid meanwhile. Returns whether it runs again. */
    public boolean tryRestart() {
        dpdk.ethdev.call("rte_eth_dev_stop", id);
        return dpdk.ethdev.call("rte_eth_dev_start", id) == 0;
    }

    /** The NUMA node that the device hangs on, or -1 for none. */
    private int socket() {
        return dpdk.ethdev.call("rte_eth_dev_socket_id", id);
    }

    /** The device's own address, in the low 48 bits. */
    public long mac() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mac = arena.allocate(JAVA_LONG);
            require("has no address", "rte_eth_macaddr_get", id, mac.asSlice(Long.BYTES - MAC_BYTES));
            return mac.get(JAVA_LONG.withOrder(ByteOrder.BIG_ENDIAN), 0);
        }
    }

    /** Returns whether the driver can change its address. */
    public boolean trySetMac(long address) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mac = arena.allocateFrom(JAVA_LONG.withOrder(ByteOrder.BIG_ENDIAN), address);
            return dpdk.ethdev.call("rte_eth_dev_default_mac_addr_set", id, mac.asSlice(Long.BYTES - MAC_BYTES)) == 0;
        }
    }

    /** Asks for every frame on the link, unless the device is shared. A driver may refuse: see {@link AddressFilter}. */
    public void receiveEverything() {
        if (sharedRules != null) {
            return;
        }
        dpdk.ethdev.call("rte_eth_promiscuous_enable", id);
        dpdk.ethdev.call("rte_eth_allmulticast_enable", id);
    }

    /** Undoes {@link #receiveEverything}, which on a kernel interface would outlast the process. */
    public void receiveOwnFramesOnly() {
        if (driver.equals(MLX5)) {
            dpdk.ethdev.call("rte_eth_allmulticast_disable", id);
        }
        dpdk.ethdev.call("rte_eth_promiscuous_disable", id);
    }

    /** Returns whether the driver took it. */
    public boolean trySetMtu(int mtu) {
        return dpdk.ethdev.call("rte_eth_dev_set_mtu", id, mtu) == 0;
    }

    public boolean hasLink() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment link = arena.allocate(JAVA_LONG);
            return dpdk.ethdev.call("rte_eth_link_get_nowait", id, link) != 0
                    || (link.get(JAVA_LONG, 0) & LINK_UP) != 0;
        }
    }

    /** Empty if the driver cannot read its counters. */
    Optional<PortErrors> errors() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment stats = abi.allocate(arena, "rte_eth_stats");
            return dpdk.ethdev.call("rte_eth_stats_get", id, stats) != 0
                    ? Optional.empty()
                    : Optional.of(new PortErrors(
                            stats.get(JAVA_LONG, abi.value("rte_eth_stats.imissed")),
                            stats.get(JAVA_LONG, abi.value("rte_eth_stats.ierrors")),
                            stats.get(JAVA_LONG, abi.value("rte_eth_stats.rx_nombuf")),
                            stats.get(JAVA_LONG, abi.value("rte_eth_stats.oerrors"))));
        }
    }

    @Override
    public void close() {
        dpdk.ethdev.call("rte_eth_dev_stop", id);
        if (kernelMtu != 0) {
            trySetMtu(kernelMtu);
        }
        dpdk.remove(id, device());
    }

    private void require(String otherwise, String function, Object... arguments) {
        dpdk.check(dpdk.ethdev.call(function, arguments), "the device " + otherwise);
    }
}
