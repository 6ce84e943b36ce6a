package dev.gatun.state;

import dev.gatun.text.Text;

/**
 * A port.
 *
 * @param target a PCI address, an interface, a socket's path or a device specification, as the kind has it
 * @param queues receive queues, or 0 to leave that to the forwarder
 */
public record PortSpec(String name, int number, Kind kind, String target, int queues, Tenancy tenancy) {
    /** Who gets the frames of a NIC that keeps its kernel driver. */
    public enum Tenancy {
        /** It is shared if the kernel uses it when Gatun starts. */
        AUTOMATIC,
        SHARED,
        EXCLUSIVE
    }

    /** The driver behind a port. */
    public enum Kind {
        PCI,
        AF_XDP,
        AF_PACKET,
        TAP,
        MEMIF,
        MEMIF_CLIENT,
        VDEV,
        /** A kernel interface behind a socket of Gatun's own. */
        VETH,
        /** Made by {@code ip link add}. Its target is its own name, and its members carry its frames. */
        BOND,
        /** Named by a configuration that is only checked or replayed, and never added. */
        IMPLIED;

        public boolean isKernelInterface() {
            return this == AF_XDP || this == AF_PACKET || this == TAP || this == VETH;
        }
    }

    /** The kind and the target, as {@code port add} takes them. */
    public String driver() {
        return kind == Kind.MEMIF_CLIENT
                ? "memif " + Text.word(target) + " client"
                : Text.keyword(kind) + " " + Text.word(target)
                        + (tenancy == Tenancy.AUTOMATIC ? "" : " " + Text.keyword(tenancy));
    }

    /** Of a {@code pci} port: its target without the driver's arguments. */
    public String pciAddress() {
        return target.split(",", 2)[0];
    }

    /** Whether one of DPDK's drivers is behind it. */
    public boolean hasDriver() {
        return kind != Kind.VETH && kind != Kind.BOND;
    }

    /** False for one of DPDK's. */
    public boolean isSocket() {
        return kind == Kind.VETH;
    }

    /** What no two ports may share. */
    String resource() {
        return kind.isKernelInterface() ? "interface " + target : kind + " " + target.split(",", -1)[0];
    }

    PortSpec withNumber(int value) {
        return new PortSpec(name, value, kind, target, queues, tenancy);
    }

    public PortSpec withTenancy(Tenancy value) {
        return new PortSpec(name, number, kind, target, queues, value);
    }
}
