package dev.gatun.doctor;

import dev.gatun.run.HostInterface;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A PCI device, which is usually a network card. */
record Nic(Machine machine, String address) {
    static final String VFIO = "vfio-pci";

    private static final String DEVICES = "/sys/bus/pci/devices";
    private static final Set<String> UIO = Set.of("uio_pci_generic", "igb_uio");
    /** The drivers that VFIO lets other devices of a group keep. */
    private static final Set<String> HARMLESS = Set.of("", VFIO, "pcieport", "pci-stub");

    static List<Nic> all(Machine machine) {
        return machine.list(DEVICES).stream()
                .map(address -> new Nic(machine, address))
                .filter(Nic::isNetworkCard)
                .toList();
    }

    boolean exists() {
        return machine.has(file("class"));
    }

    boolean isNetworkCard() {
        return machine.read(file("class")).startsWith("0x02");
    }

    int vendor() {
        return hexadecimal("vendor");
    }

    int model() {
        return hexadecimal("device");
    }

    private int hexadecimal(String name) {
        String text = machine.read(file(name));
        return text.matches("0x\\p{XDigit}{4}") ? Integer.decode(text) : 0;
    }

    /** Empty for none. */
    String driver() {
        return machine.link(file("driver"));
    }

    boolean isOnVfio() {
        return driver().equals(VFIO);
    }

    boolean isOnUio() {
        return UIO.contains(driver());
    }

    boolean isBifurcated() {
        return HostInterface.DRIVERS.contains(driver());
    }

    boolean isUsable() {
        return isOnVfio() || isOnUio() || isBifurcated();
    }

    /** Whether it is told physical addresses, and so can reach all of the machine's memory. */
    boolean isUnconfined() {
        return isOnUio() || (isOnVfio() && !machine.hasIommu());
    }

    boolean isVirtualFunction() {
        return !machine.link(file("physfn")).isEmpty();
    }

    /** Or -1. */
    long numaNode() {
        return machine.number(file("numa_node"), -1);
    }

    String vfioFile() {
        return "/dev/vfio/" + (machine.hasIommu() ? "" : "noiommu-") + machine.link(file("iommu_group"));
    }

    /** The devices that keep VFIO from opening its IOMMU group. */
    List<Nic> blockers() {
        return machine.list(file("iommu_group/devices")).stream()
                .map(other -> new Nic(machine, other))
                .filter(other -> !HARMLESS.contains(other.driver()))
                .toList();
    }

    /** Its interfaces in the kernel. Those of virtio lie one folder deeper. */
    List<String> interfaces() {
        Stream<String> virtio = machine.list(file("")).stream().filter(entry -> entry.startsWith("virtio"));
        return Stream.concat(Stream.of("."), virtio)
                .flatMap(folder -> machine.list(file(folder + "/net")).stream())
                .toList();
    }

    private String file(String name) {
        return DEVICES + "/" + address + "/" + name;
    }
}
