package dev.gatun.doctor;

import static dev.gatun.doctor.Finding.Status.FAIL;
import static dev.gatun.doctor.Finding.Status.OK;
import static dev.gatun.doctor.Finding.Status.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.dpdk.Installation;
import dev.gatun.libc.Capability;
import dev.gatun.run.MachineOfFiles;
import dev.gatun.state.State;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each test takes one thing from a well-prepared server, which is a tree of files. */
class DoctorTest extends MachineOfFiles {
    private static final String CONFIG = "port add a pci 03:00.0\nset workers 2,3\n";
    private static final String NIC = "sys/bus/pci/devices/0000:03:00.0/";
    private static final String CPU = "sys/devices/system/cpu/";
    private static final String NODE = "sys/devices/system/node/node";
    private static final String SMALL = "/hugepages/hugepages-2048kB/";
    private static final String PAGES = "sys/kernel/mm" + SMALL;

    private final Set<Capability> capabilities = EnumSet.allOf(Capability.class);
    private List<Integer> allowedCores = List.of(0, 1);

    @BeforeEach
    void prepare() throws IOException {
        write(PAGES + "nr_hugepages", "512");
        write(PAGES + "free_hugepages", "512");
        write(NODE + 0 + SMALL + "free_hugepages", "512");
        write(NODE + "0/cpulist", "0-3");
        write("sys/class/iommu/dmar0", "");
        write("sys/bus/pci/drivers/vfio-pci", "");
        write(NIC + "class", "0x020000");
        write(NIC + "numa_node", "0");
        link(NIC + "driver", "vfio-pci");
        write("sys/kernel/iommu_groups/7/devices/0000:03:00.0", "");
        link(NIC + "iommu_group", "sys/kernel/iommu_groups/7");
        write("dev/vfio/7", "");
        write(CPU + "isolated", "2-3");
        write("proc/cpuinfo", "vendor_id : GenuineIntel");
        write("proc/self/limits", "Max locked memory         8388608              8388608              bytes");
    }

    private void remove(String file) throws IOException {
        Files.delete(root.resolve(file));
    }

    private static State state(String config) {
        return Commands.load(new Script("test", config), Commands.Ports.DECLARED);
    }

    private static Needs needs(String config) {
        return Needs.of(state(config));
    }

    private List<Finding> complaints(Needs needs) {
        return Doctor.examine(new Machine(root, allowedCores, capabilities::contains), needs).stream()
                .filter(finding -> finding.status() != OK)
                .toList();
    }

    private void assertSoleComplaint(String config, Finding.Status status, String text, String fix) {
        assertThat(complaints(needs(config))).singleElement().satisfies(finding -> {
            assertThat(finding.status()).isEqualTo(status);
            assertThat(finding.text()).contains(text);
            assertThat(String.join("\n", finding.fix())).contains(fix);
        });
    }

    @Test
    void shouldBeContentWithAPreparedServer() {
        assertThat(complaints(needs(CONFIG))).isEmpty();
    }

    @Test
    void shouldAskForTheHugepagesOfThePortsOnTopOfThoseInUse() throws IOException {
        write(PAGES + "free_hugepages", "12");
        long pages = 500 + Math.ceilDiv(needs(CONFIG).memoryBytes(), 2 << 20);

        assertSoleComplaint(CONFIG, FAIL, "24 MB are free", "echo " + pages + " > /" + PAGES + "nr_hugepages");
    }

    @Test
    void shouldAskForMoreHugepagesForJumboFrames() throws IOException {
        write(PAGES + "free_hugepages", "64");

        assertThat(complaints(needs(CONFIG))).isEmpty();
        assertSoleComplaint(CONFIG + "ip link set a mtu 9000", FAIL, "128 MB are free", "nr_hugepages");
    }

    @Test
    void shouldTakeGigabytePages() throws IOException {
        write(PAGES + "free_hugepages", "0");
        write("sys/kernel/mm/hugepages/hugepages-1048576kB/free_hugepages", "1");

        assertThat(complaints(needs(CONFIG))).isEmpty();
    }

    @Test
    void shouldWantHugepagesAndWorkersOnTheNodeOfTheNic() throws IOException {
        write(NIC + "numa_node", "1");
        assertSoleComplaint(CONFIG, FAIL, "NUMA node 1", "/node1" + SMALL + "nr_hugepages");

        write(NODE + 1 + SMALL + "free_hugepages", "512");
        write(NODE + "1/cpulist", "4-7");
        assertSoleComplaint(CONFIG, WARN, "is on NUMA node 1", "choose among 4-7");
    }

    @Test
    void shouldNameTheBootParametersOfAMissingIommu() throws IOException {
        remove("sys/class/iommu/dmar0");
        write("dev/vfio/noiommu-7", "");
        assertSoleComplaint(CONFIG, FAIL, "there is none", "intel_iommu=on");

        write("sys/module/vfio/parameters/enable_unsafe_noiommu_mode", "Y");
        assertSoleComplaint(CONFIG, WARN, "any memory", "intel_iommu=on");
    }

    @Test
    void shouldLoadVfio() throws IOException {
        remove("sys/bus/pci/drivers/vfio-pci");

        assertSoleComplaint(CONFIG, FAIL, "not loaded", "modprobe vfio-pci");
    }

    @Test
    void shouldBindANicThatTheKernelDrives() throws IOException {
        link(NIC + "driver", "virtio-pci");
        write(NIC + "virtio2/net/ens3", "");

        assertSoleComplaint(
                CONFIG, FAIL, "(ens3) is bound to virtio-pci", "dpdk-devbind.py --bind vfio-pci 0000:03:00.0");
    }

    @Test
    void shouldLeaveAMellanoxNicWithItsKernelDriver() throws IOException {
        link(NIC + "driver", "mlx5_core");
        remove("sys/class/iommu/dmar0");
        remove("sys/bus/pci/drivers/vfio-pci");

        assertThat(complaints(needs(CONFIG))).isEmpty();
    }

    private Finding sharing(String config) {
        return new SharingCheck(new Machine(root, allowedCores, capabilities::contains), state(config))
                .run()
                .getFirst();
    }

    @Test
    void shouldSayWhoGetsTheTrafficOfAMellanoxNic() throws IOException {
        link(NIC + "driver", "mlx5_core");
        write(NIC + "net/ens1/address", "b8:59:9f:00:00:01");
        write(NIC + "net/ens1/mtu", "1500");
        assertThat(sharing(CONFIG).status()).isEqualTo(OK);

        write("proc/self/net/route", "ens1\t00000000");
        assertThat(sharing(CONFIG).status()).isEqualTo(FAIL);
        assertThat(sharing(CONFIG).fix().getFirst()).contains("ip link set a address ba:59:9f:00:00:01", "exclusive");
        assertThat(sharing("port add a pci 03:00.0 exclusive").status()).isEqualTo(WARN);
        assertThat(sharing(CONFIG + "ip link set a address ba:59:9f:00:00:01"))
                .isEqualTo(Finding.ok("sharing", "a shares its NIC, and ens1 keeps its own traffic"));
    }

    @Test
    void shouldWarnOfSeveralWorkersUnlessAPortSpreads() {
        assertThat(SpreadCheck.run(state(CONFIG))).singleElement().satisfies(finding -> {
            assertThat(finding.status()).isEqualTo(WARN);
            assertThat(finding.fix().getFirst()).endsWith("port set a spread on");
        });
        assertThat(SpreadCheck.run(state(CONFIG + "port set a spread on")))
                .extracting(Finding::status)
                .containsExactly(OK);
        assertThat(SpreadCheck.run(state("port add a pci 03:00.0\nset workers 2")))
                .isEmpty();
    }

    private void installDriver(String name, String numbers) throws IOException {
        write("proc/self/maps", "7f00-7f01 r--p 00000000 08:01 12    /usr/lib/librte_eal.so.25.0");
        write(
                "usr/lib/dpdk/pmds-25.0/librte_" + name + ".so.25.0",
                "\0PMD_INFO_STRING= {\"name\": \"" + name + "\", \"pci_ids\": [[" + numbers + ", 65535, 65535]]}\0");
    }

    @Test
    void shouldWantTheDriverOfTheNicAndTheFirmwareOfIce() throws IOException {
        write(NIC + "vendor", "0x8086");
        write(NIC + "device", "0x1592");
        installDriver("net_ixgbe", "32902, 55220");
        assertSoleComplaint(CONFIG, FAIL, "knows 0000:03:00.0 (8086:1592)", "librte-meta-net");

        installDriver("net_ice", "32902, 5522");
        assertSoleComplaint(CONFIG, FAIL, "firmware package", "ice.pkg");
        assertThat(complaints(needs(CONFIG.replace(".0", ".0,safe-mode-support=1"))))
                .isEmpty();

        write("lib/firmware/intel/ice/ddp/ice.pkg.zst", "");
        assertSoleComplaint(CONFIG, WARN, "compressed", "zstdcat");

        write("lib/firmware/updates/intel/ice/ddp/ice.pkg", "");
        assertThat(complaints(needs(CONFIG))).isEmpty();
    }

    @Test
    void shouldReadWhichNicsTheInstalledDriversKnow() throws IOException {
        assertThat(Installation.missingPackages(List.of("net_virtio"))).isEmpty();
        String maps = Files.readString(Path.of("/proc/self/maps"));
        Path driver = Path.of(maps.lines()
                .filter(line -> line.contains("librte_net_virtio.so"))
                .map(line -> line.substring(line.indexOf('/')))
                .findFirst()
                .orElseThrow());
        Path copy = root.resolve(driver.toString().substring(1));
        Files.createDirectories(copy.getParent());
        Files.copy(driver, copy);
        write("proc/self/maps", maps);
        write(NIC + "vendor", "0x1af4");
        write(NIC + "device", "0x1041");

        assertThat(new DriverCheck(new Machine(root, allowedCores, capabilities::contains), needs(CONFIG)).run())
                .containsExactly(Finding.ok("drivers", "0000:03:00.0 has the driver net_virtio"));
    }

    @Test
    void shouldNameWhatSharesAnIommuGroupExceptABridge() throws IOException {
        write("sys/kernel/iommu_groups/7/devices/0000:00:01.0", "");
        link("sys/bus/pci/devices/0000:00:01.0/driver", "pcieport");
        write("sys/kernel/iommu_groups/7/devices/0000:03:00.1", "");
        link("sys/bus/pci/devices/0000:03:00.1/driver", "ixgbe");

        assertSoleComplaint(CONFIG, FAIL, "drives: 0000:03:00.1", "--bind vfio-pci 0000:03:00.1");
    }

    @Test
    void shouldNeverOfferToBindWhatIsNoNic() throws IOException {
        write(NIC + "class", "0x010802");
        link(NIC + "driver", "nvme");

        assertSoleComplaint(CONFIG, FAIL, "is no network card", "lists the NICs");
        assertSoleComplaint(CONFIG.replace("03:", "04:"), FAIL, "no PCI device 0000:04:00.0", "lists the NICs");
    }

    @Test
    void shouldWarnOfAVirtualFunction() throws IOException {
        link(NIC + "physfn", "0000:02:00.0");

        assertSoleComplaint(CONFIG, WARN, "virtual function", "trust on");
    }

    @Test
    void shouldIsolateTheWorkersOrMoveThemToIsolatedCores() throws IOException {
        assertSoleComplaint("port add a pci 03:00.0", WARN, "shared with other tasks: 1", "set workers 2");

        write(CPU + "isolated", "");
        assertSoleComplaint(CONFIG, FAIL, "may not run on core 2,3", "choose among 0,1");

        allowedCores = List.of(0, 1, 2, 3);
        assertSoleComplaint(CONFIG, WARN, "shared", "isolcpus=managed_irq,domain,2,3 nohz_full=2,3");

        allowedCores = List.of(2, 3);
        assertSoleComplaint(CONFIG, WARN, "leave no core", "one more core");
    }

    @Test
    void shouldNoticeABusySiblingAndASlowGovernor() throws IOException {
        write(CPU + "cpu2/topology/thread_siblings_list", "0,2");
        assertSoleComplaint(CONFIG, WARN, "core 2 is one hardware core with 0", "nosmt");

        write(CPU + "cpu2/topology/thread_siblings_list", "2");
        write(CPU + "cpu3/cpufreq/scaling_governor", "powersave");
        assertSoleComplaint(CONFIG, WARN, "powersave", "echo performance > /" + CPU + "cpu3/");
    }

    @Test
    void shouldNeedNoCapabilityForVfioButEnoughLockedMemory() throws IOException {
        capabilities.clear();
        assertSoleComplaint(CONFIG, FAIL, "may lock only 8 MB", "memlock");

        write("proc/self/limits", "Max locked memory         unlimited            unlimited            bytes");
        remove("dev/vfio/7");
        assertSoleComplaint(CONFIG, FAIL, "/dev/vfio/7 cannot be opened", "chown");
    }

    @Test
    void shouldAskOfSoftwarePortsOnlyWhatTheyNeed() throws IOException {
        write(PAGES + "free_hugepages", "0");
        remove("sys/class/iommu/dmar0");
        assertSoleComplaint("port add a tap t0\nset workers 2", FAIL, "/dev/net/tun", "modprobe tun");

        String config = "port add a af_packet eth0\nset workers 2";
        write("proc/self/net/dev", " veth0: 0 0");
        assertSoleComplaint(config, FAIL, "no interface eth0", "ip link");

        write("proc/self/net/dev", "  eth0: 0 0");
        capabilities.clear();
        assertSoleComplaint(config, FAIL, "lacks CAP_NET_RAW", "--cap-add NET_RAW");
    }

    @Test
    void shouldSayWhatThePackagedServiceLacks() throws IOException {
        write("usr/share/gatun/no-iommu.conf", "");
        assertSoleComplaint(CONFIG, WARN, "gatun.service may not open", "60-gatun-vfio.rules");

        link(NIC + "driver", "uio_pci_generic");
        assertSoleComplaint(CONFIG, WARN, "without an IOMMU", "no-iommu.conf");

        write("etc/systemd/system/gatun.service.d/no-iommu.conf", "");
        assertThat(complaints(needs(CONFIG))).isEmpty();
    }

    @Test
    void shouldOnlyWarnWithoutAConfiguration() throws IOException {
        write(PAGES + "free_hugepages", "0");
        link(NIC + "driver", "ice");
        capabilities.clear();

        assertThat(complaints(Needs.UNKNOWN))
                .allMatch(finding -> finding.status() == WARN && !finding.fix().isEmpty())
                .extracting(Finding::check)
                .containsExactly("hugepages", "nics", "cores", "privileges");
    }
}
