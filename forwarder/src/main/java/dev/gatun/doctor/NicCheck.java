package dev.gatun.doctor;

import dev.gatun.state.PortSpec;
import dev.gatun.text.Text;
import java.util.List;
import java.util.stream.Stream;

/** Each port's device is there, and bound to a driver that lets DPDK have it. */
record NicCheck(Machine machine, Needs needs) {
    private static final String NAME = "nics";
    private static final String BIND = "dpdk-devbind.py --bind vfio-pci ";

    List<Finding> run() {
        if (!needs.isKnown()) {
            return survey();
        }
        List<Finding> findings = needs.ports().stream().flatMap(this::port).toList();
        return findings.isEmpty() ? List.of(Finding.ok(NAME, "no port needs one")) : findings;
    }

    private List<Finding> survey() {
        List<Nic> nics = Nic.all(machine);
        if (nics.isEmpty()) {
            return List.of(Finding.ok(NAME, "there is none on the PCI bus, so use software ports"));
        }
        return nics.stream()
                .map(nic -> nic.isUsable()
                        ? Finding.ok(NAME, describe(nic))
                        : Finding.warn(NAME, describe(nic), "# to take it from the kernel: " + BIND + nic.address()))
                .toList();
    }

    private Stream<Finding> port(PortSpec port) {
        return switch (port.kind()) {
            case PCI -> pci(new Nic(machine, port.pciAddress()));
            case AF_PACKET, AF_XDP, VETH -> Stream.of(kernelInterface(port.target()));
            case TAP, MEMIF, MEMIF_CLIENT, VDEV, BOND, IMPLIED -> Stream.empty();
        };
    }

    /** From /proc, because /sys may show another network namespace. */
    private Finding kernelInterface(String name) {
        return machine.read("/proc/self/net/dev")
                        .lines()
                        .anyMatch(line -> line.strip().startsWith(name + ":"))
                ? Finding.ok(NAME, "interface " + Text.word(name) + " is there")
                : Finding.fail(NAME, "there is no interface " + Text.word(name), "# ip link lists those there are");
    }

    private Stream<Finding> pci(Nic nic) {
        if (!nic.isNetworkCard()) {
            return Stream.of(Finding.fail(
                    NAME,
                    nic.exists() ? nic.address() + " is no network card" : "there is no PCI device " + nic.address(),
                    "# gatun doctor, with no configuration, lists the NICs"));
        }
        if (!nic.isVirtualFunction()) {
            return Stream.of(binding(nic));
        }
        // Some physical functions refuse an untrusted one in silence, so the forwarder cannot tell.
        return Stream.of(
                binding(nic),
                Finding.warn(
                        NAME,
                        nic.address() + " is a virtual function; unless trusted it may miss neighbour discovery",
                        "# on the host: ip link set dev PF vf NUMBER trust on spoofchk off"));
    }

    private static Finding binding(Nic nic) {
        if (!nic.isUsable()) {
            return Finding.fail(
                    NAME,
                    describe(nic),
                    BIND + nic.address(),
                    "# after each boot too: driverctl set-override " + nic.address() + " vfio-pci");
        }
        List<Nic> blockers = nic.isOnVfio() ? nic.blockers() : List.of();
        if (!blockers.isEmpty()) {
            return Finding.fail(
                    NAME,
                    nic.address() + " shares its IOMMU group with devices that the kernel drives: "
                            + Text.list(blockers.stream().map(Nic::address).toList()),
                    "# move the NIC to another slot, or if they can be spared: " + BIND
                            + String.join(
                                    " ", blockers.stream().map(Nic::address).toList()));
        }
        return Finding.ok(NAME, describe(nic));
    }

    private static String describe(Nic nic) {
        List<String> interfaces = nic.interfaces();
        return nic.address()
                + (interfaces.isEmpty() ? "" : " (" + Text.list(interfaces) + ")")
                + (nic.driver().isEmpty() ? " has no driver" : " is bound to " + nic.driver())
                + (nic.isBifurcated() ? ", and must stay so" : "");
    }
}
