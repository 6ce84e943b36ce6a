package dev.gatun.run;

import dev.gatun.ctl.Sockets;
import dev.gatun.dpdk.Pool;
import dev.gatun.dpdk.Port;
import dev.gatun.libc.Capability;
import dev.gatun.libc.KernelInterface;
import dev.gatun.libc.NativeException;
import dev.gatun.node.Platform;
import dev.gatun.packet.Ethernet;
import dev.gatun.pcap.CaptureReader;
import dev.gatun.state.Link;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import dev.gatun.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How one port will be opened, worked out and checked before DPDK starts.
 *
 * @param host the kernel's interface on the same NIC, if it keeps one
 * @param shared that interface keeps its traffic
 */
record PortPlan(
        PortSpec spec, int linkMtu, int queues, @Nullable HostInterface host, boolean shared) {
    /** AF_XDP needs a buffer with its descriptor to fit in a page. */
    private static final int MAX_XDP_MTU = Link.DEFAULT_MTU;

    static final int AF_PACKET_FRAMES = 2048;

    /** Unless told otherwise, a NIC gets a queue for each worker, and a software port one. */
    static PortPlan of(PortSpec spec, State state, int workers) {
        int queues = spec.queues() != 0 ? spec.queues() : spec.kind() == PortSpec.Kind.PCI ? workers : 1;
        return new PortPlan(
                spec,
                state.link(spec.name()).mtu(),
                queues,
                HostInterface.of(spec, HostInterface.THIS_MACHINE).orElse(null),
                false);
    }

    /** Settles, once for the life of the process, whether the NIC is shared. Refuses what would cut the kernel off. */
    PortPlan besideKernel(State state) {
        return new PortPlan(spec, linkMtu, queues, host, Sharing.isShared(spec, state, host));
    }

    /** What the buffers have room for. It is at least the standard MTU, so that a lower one can be raised later. */
    int mtu() {
        // A NIC has one MTU for the kernel and for Gatun.
        return Math.max(Math.max(linkMtu, Link.DEFAULT_MTU), host == null ? 0 : host.mtu());
    }

    /** The MTU to open a NIC with, given the largest that it takes. In clouds that can be below the standard one. */
    int nicMtu(int largest) {
        if (linkMtu > largest) {
            throw new NativeException("the device carries an MTU of at most " + largest + ", not " + linkMtu
                    + "; add to the configuration: ip link set " + Text.word(spec.name()) + " mtu " + largest);
        }
        return Math.min(host == null ? mtu() : Math.max(linkMtu, host.mtu()), largest);
    }

    /** A port's buffers wait in its own receive rings, in each NIC's transmit rings, in relays and in caches. */
    Platform.PoolPlan pool(int nicQueues, int workers) {
        int rings =
                queues * (spec.kind() == PortSpec.Kind.AF_XDP ? 6 : 2) + nicQueues + (workers > 1 ? 2 * workers : 0);
        int buffers = rings * Port.DESCRIPTORS + (workers + 1) * 2 * Pool.CACHE;
        // To loop a file, the pcap driver holds all of it in buffers.
        int extra = spec.kind() == PortSpec.Kind.VDEV ? loopedFrames() : 0;
        return new Platform.PoolPlan(
                buffers + extra, Platform.frameBytes(mtu()), spec.kind() == PortSpec.Kind.PCI ? spec.target() : null);
    }

    private int loopedFrames() {
        int frames = 0;
        for (String argument :
                spec.target().contains("infinite_rx=1") ? spec.target().split(",", -1) : new String[0]) {
            if (argument.startsWith("rx_pcap=")) {
                Path file = Path.of(argument.substring("rx_pcap=".length()));
                try (CaptureReader reader = new CaptureReader(file)) {
                    for (; reader.next() != null; frames++) {}
                } catch (IOException failure) {
                    throw new Refusal("port " + spec.name() + ": " + file + ": " + failure.getMessage());
                }
            }
        }
        return frames;
    }

    /** Whether two processes can have it open at once. */
    boolean isShareable() {
        return spec.kind() == PortSpec.Kind.AF_PACKET
                || spec.kind() == PortSpec.Kind.VETH
                || spec.kind() == PortSpec.Kind.BOND
                || spec.kind() == PortSpec.Kind.TAP;
    }

    /** The virtual device, as DPDK takes it. */
    String device() {
        String target = spec.target();
        int frameBytes = Platform.frameBytes(mtu());
        return switch (spec.kind()) {
            case AF_PACKET ->
                "net_af_packet_gatun%d,iface=%s,qpairs=%d,framesz=%d,blocksz=%d,framecnt=%d"
                        .formatted(spec.number(), target, queues, frameBytes, 2 * frameBytes, AF_PACKET_FRAMES);
            case AF_XDP -> "net_af_xdp_gatun%d,iface=%s,queue_count=%d".formatted(spec.number(), target, queues);
            case TAP ->
                "net_tap_gatun%d,iface=%s".formatted(spec.number(), target)
                        // The driver would give an interface that is there already another address.
                        + KernelInterface.find(target)
                                .map(there -> ",mac=" + Ethernet.format(there.mac()))
                                .orElse("");
            case MEMIF, MEMIF_CLIENT ->
                "net_memif_gatun%d,role=%s,socket=%s,socket-abstract=%s,bsize=%d"
                        .formatted(
                                spec.number(),
                                spec.kind() == PortSpec.Kind.MEMIF ? "server" : "client",
                                memifSocket(),
                                target.startsWith("@") ? "yes" : "no",
                                frameBytes);
            case VDEV, PCI, VETH, BOND, IMPLIED -> target;
        };
    }

    /** The driver refuses a relative path. */
    private String memifSocket() {
        String target = spec.target();
        return target.startsWith("@")
                ? target.substring(1)
                : Path.of(target).toAbsolutePath().toString();
    }

    /** Finds what would stop the port from opening, while the remedy can still be named. */
    void check(int configuredMtu) {
        String target = spec.target();
        switch (spec.kind()) {
            case AF_PACKET -> {
                checkInterface(configuredMtu);
                require(Capability.NET_RAW);
            }
            case AF_XDP -> {
                checkInterface(configuredMtu);
                require(Capability.NET_RAW, Capability.NET_ADMIN, Capability.SYS_ADMIN);
                if (mtu() > MAX_XDP_MTU) {
                    throw failure("af_xdp carries an MTU of at most " + MAX_XDP_MTU + "; use af_packet or pci");
                }
            }
            case VETH -> {
                findInterface();
                require(Capability.NET_RAW);
            }
            case TAP -> {
                require(Capability.NET_ADMIN);
                if (!Files.exists(Path.of("/dev/net/tun"))) {
                    throw failure("/dev/net/tun is missing; load it with modprobe tun");
                }
            }
            case PCI -> {
                if (!Files.exists(Path.of("/sys/bus/pci/devices", spec.pciAddress()))) {
                    throw failure("there is no PCI device " + spec.pciAddress()
                            + "; dpdk-devbind.py --status lists those there are");
                }
                if (shared) {
                    require(Capability.NET_RAW);
                }
            }
            case MEMIF -> {
                if (!target.startsWith("@")) {
                    clearSocket(Path.of(target));
                }
            }
            case MEMIF_CLIENT, VDEV, BOND, IMPLIED -> {}
        }
    }

    private void clearSocket(Path socket) {
        if (!Files.isWritable(socket.toAbsolutePath().resolveSibling("."))) {
            throw failure(socket + ": its directory is missing or not writable");
        }
        try {
            if (!Sockets.removeIfStale(socket)) {
                throw failure("another process listens on " + socket + "; to connect to it, add the word client");
            }
        } catch (IOException cause) {
            throw failure(socket + ": " + Refusal.describe(cause));
        }
    }

    KernelInterface findInterface() {
        return KernelInterface.find(spec.target())
                .orElseThrow(() -> failure("there is no interface " + spec.target()
                        + " in this network namespace; ip link lists those there are"));
    }

    private void checkInterface(int configuredMtu) {
        String name = spec.target();
        KernelInterface found = findInterface();
        if (!found.up()) {
            throw failure("interface " + name + " is down; bring it up with ip link set dev " + name + " up");
        }
        if (found.mtu() < configuredMtu) {
            throw failure("interface " + name + " has MTU " + found.mtu() + "; raise it with ip link set dev " + name
                    + " mtu " + configuredMtu + ", or lower the port's");
        }
    }

    private void require(Capability... capabilities) {
        List<String> missing = Arrays.stream(capabilities)
                .filter(capability -> !capability.isHeld())
                .map(capability -> "CAP_" + capability)
                .toList();
        if (!missing.isEmpty()) {
            throw failure(Text.keyword(spec.kind()) + " needs " + String.join(" and ", missing)
                    + "; run as root, or grant that to the process");
        }
    }

    NativeException failure(String cause) {
        return new NativeException("port " + spec.name() + ": " + cause);
    }
}
