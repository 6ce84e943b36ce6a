package dev.gatun.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import dev.gatun.libc.Affinity;
import dev.gatun.libc.Hugepages;
import dev.gatun.libc.Library;
import dev.gatun.libc.NativeException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** DPDK's runtime (the EAL). A process starts it once and keeps it to the end. */
public final class Dpdk {
    public static final int ANY_SOCKET = -1;

    /** For descriptor rings and the drivers' own state. Untouched pages cost nothing without hugepages. */
    private static final long DRIVER_BYTES = 64L << 20;

    /** The host bridge, which no driver takes. With no address allowed at all, DPDK would probe every device. */
    private static final String NO_NIC = "0000:00:00.0";

    private static final int IOVA_IS_VIRTUAL = 2;

    /** What devices are told of where a buffer lies. DPDK settles that as it starts, by the NICs that it finds. */
    public enum Addressing {
        VIRTUAL,
        PHYSICAL
    }

    final Abi abi;
    final Library eal;
    final Library ethdev;
    private final Iommu iommu;
    private final DriverLog log;
    private final boolean hugepages;

    private Dpdk(Abi abi, boolean hugepages, Iommu iommu) {
        this.iommu = iommu;
        this.abi = abi;
        this.hugepages = hugepages;
        eal = abi.library("eal");
        ethdev = abi.library("ethdev");
        abi.library("mempool_ring");
        log = new DriverLog(eal);
    }

    /**
     * Starts DPDK with no port.
     *
     * @param bufferBytes what the buffer pools will need
     * @param pciAddresses the only PCI devices that may be touched, each with its arguments if it has any
     * @param inherited that of another process which still drives them; each is then left alone until {@link #nic}
     */
    public static Dpdk start(long bufferBytes, List<String> pciAddresses, @Nullable Addressing inherited) {
        long bytes = memoryFor(bufferBytes);
        Dpdk dpdk = new Dpdk(Abi.installed(), Hugepages.available(bytes), Iommu.of(Iommu.PCI_DEVICES, pciAddresses));
        if (!Installation.seesSysfs()) {
            throw new NativeException(Installation.NO_SYSFS + "; run: " + Installation.MOUNT_SYSFS);
        }
        if (!pciAddresses.isEmpty() && !dpdk.hugepages) {
            throw new NativeException("the pci ports need " + Math.ceilDiv(bytes, 1 << 20)
                    + " MB of free hugepages" + (inherited == null ? "" : " beside those of the running process")
                    + "; gatun doctor CONFIG says how to reserve them");
        }
        List<Integer> cores = Affinity.allowedCores();
        List<String> arguments = new ArrayList<>(List.of("gatun", "--no-telemetry", "--log-level=*:error"));
        arguments.add("--lcores=0@" + cores.getFirst());
        arguments.addAll(
                dpdk.hugepages
                        ? List.of("--in-memory")
                        : List.of("--no-huge", "--no-shconf", "-m", Long.toString(Math.ceilDiv(bytes, 1 << 20))));
        if (pciAddresses.isEmpty()) {
            arguments.addAll(List.of("--no-pci", "--iova-mode=va"));
        } else if (inherited == null) {
            pciAddresses.forEach(address -> arguments.add("--allow=" + address));
        } else {
            arguments.add("--allow=" + NO_NIC);
            arguments.add("--iova-mode=" + (inherited == Addressing.VIRTUAL ? "va" : "pa"));
        }
        AddressSpace.baseFor(bytes, dpdk.hugepages)
                .ifPresent(base -> arguments.add("--base-virtaddr=0x" + Long.toHexString(base)));
        dpdk.initialise(arguments);
        // rte_eal_init has pinned this thread, and threads started from it would inherit that.
        Affinity.pinThisThread(cores);
        return dpdk;
    }

    /** All that DPDK takes when its pools take so much. */
    public static long memoryFor(long bufferBytes) {
        return bufferBytes + DRIVER_BYTES;
    }

    private void initialise(List<String> arguments) {
        Arena forever = Arena.global();
        MemorySegment argv = forever.allocate(JAVA_LONG, arguments.size() + 1L);
        for (int i = 0; i < arguments.size(); i++) {
            argv.setAtIndex(JAVA_LONG, i, forever.allocateFrom(arguments.get(i)).address());
        }
        if (eal.call("rte_eal_init", arguments.size(), argv) < 0) {
            throw failure("DPDK did not start", errno());
        }
    }

    /** Such as "DPDK 22.11.11". */
    public String version() {
        return Installation.version();
    }

    public boolean usesHugepages() {
        return hugepages;
    }

    public Addressing addressing() {
        return eal.call("rte_eal_iova_mode") == IOVA_IS_VIRTUAL ? Addressing.VIRTUAL : Addressing.PHYSICAL;
    }

    /** DPDK checks this itself only if it probed the NICs as it started, which a successor does not. */
    void requireNicsReach(MemorySegment memory) {
        if (addressing() == Addressing.VIRTUAL && !iommu.maps(memory.address(), memory.byteSize())) {
            throw new NativeException(iommu.tooNarrow());
        }
    }

    /** Gives the calling thread an lcore id, without which it bypasses the pools' per-core caches. */
    public void registerThread() {
        if (eal.call("rte_thread_register") != 0) {
            throw failure("DPDK cannot take another worker", errno());
        }
    }

    /** Creates the virtual device of a specification such as {@code net_null0,no-rx=1}. */
    public synchronized Port addVirtualPort(String specification) {
        int comma = specification.indexOf(',');
        String name = comma < 0 ? specification : specification.substring(0, comma);
        log.clear();
        int result = abi.library("bus_vdev")
                .call("rte_vdev_init", name, comma < 0 ? "" : specification.substring(comma + 1));
        // The bus gives -1 and logs nothing when no driver knows the name.
        if (result == -1 && log.firstComplaint().isEmpty()) {
            throw new NativeException(
                    "no installed DPDK driver is called " + name + "; on Debian: apt-get install librte-meta-net");
        }
        check(result, "DPDK cannot create " + name);
        return findPort(name).orElseThrow(() -> failure(name + " is not an Ethernet device", 0));
    }

    /**
     * The port of a PCI device given to {@link #start}: an address, and the driver's arguments after a comma. One that
     * is not open, or no longer, is probed.
     */
    public synchronized Port nic(String specification) {
        String address = specification.split(",", 2)[0];
        return findPortOfDevice(address).orElseGet(() -> {
            log.clear();
            eal.call("rte_dev_probe", specification);
            // Read now, because asking the other ports for their devices clears the log.
            String cause = log.firstComplaint().map(line -> " (" + line + ")").orElse("");
            return findPortOfDevice(address)
                    .orElseThrow(() -> new NativeException(
                            "DPDK cannot drive " + specification + cause + "; gatun doctor CONFIG says what it lacks"));
        });
    }

    /** One thread at a time adds or removes a device, because DPDK's lists of them have no lock. */
    synchronized void remove(int port, long device) {
        ethdev.call("rte_eth_dev_close", port);
        eal.call("rte_dev_remove", device);
    }

    /** Most drivers name a port as its device. mlx4, mana and a bonded mlx5 do not; their first port is taken. */
    private Optional<Port> findPortOfDevice(String device) {
        long end = abi.value("RTE_MAX_ETHPORTS");
        return findPort(device)
                .or(() -> IntStream.iterate(nextPort(0), id -> id < end, id -> nextPort(id + 1))
                        .mapToObj(id -> new Port(this, id))
                        .filter(port -> port.deviceName().equals(device))
                        .findFirst());
    }

    private int nextPort(int from) {
        return Short.toUnsignedInt((short) ethdev.call("rte_eth_find_next", from));
    }

    /** The port of a device, such as a PCI address given to {@link #start}. */
    public Optional<Port> findPort(String device) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment id = arena.allocate(JAVA_SHORT);
            return ethdev.call("rte_eth_dev_get_port_by_name", device, id) == 0
                    ? Optional.of(new Port(this, id.get(JAVA_SHORT, 0)))
                    : Optional.empty();
        }
    }

    /** {@code rte_errno}. It is thread-local, and the dynamic linker resolves it for the thread that asks. */
    int errno() {
        return Library.memory(eal.addressOf("per_lcore__rte_errno"), Integer.BYTES)
                .get(JAVA_INT, 0);
    }

    /** Throws for a negative result. */
    void check(int result, String what) {
        if (result < 0) {
            throw failure(what, result);
        }
        log.clear();
    }

    NativeException failure(String what, int errno) {
        String cause = log.firstComplaint().orElseGet(() -> Library.describe(errno));
        if (cause.contains(Iommu.DPDK_COMPLAINT)) {
            cause = iommu.tooNarrow();
        }
        return new NativeException(what + ": " + cause + " (" + DriverLog.SHOW + "=1 shows DPDK's log)");
    }
}
