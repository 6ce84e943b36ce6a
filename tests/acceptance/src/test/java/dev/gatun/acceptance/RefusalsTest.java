package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What stops a start is said in one line. */
class RefusalsTest {
    private static final String RUN = "run a.conf --socket a.sock --duration 1s";

    @AutoClose
    private final Site site = new Site().withQuickStarts();

    private Child run(Host host, String config) throws IOException {
        site.write("a.conf", config);
        return host.gatun(RUN);
    }

    private static void assertOneLine(Child gatun, int status, String... parts) throws Exception {
        assertThat(gatun.exits(status).err()).hasLineCount(1).contains(parts);
        assertThat(gatun.out()).isEmpty();
    }

    @Test
    void aWrongLineGivesItsPlaceAndTheNearestWordBeforeAnyPortIsTouched() throws Exception {
        Child gatun = run(site.local, "port add out vdev net_pcap0,tx_pcap=out.pcap\n\nip rotue add ::/0 dev out\n");

        assertOneLine(gatun, 2, "a.conf:3: ", "route");
        assertThat(site.file("out.pcap")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            port add a af_packet gatun-absent | there is no interface gatun-absent
            port add a af_xdp gatun-absent    | there is no interface gatun-absent
            port add a pci ffff:ff:1f.7       | there is no PCI device
            port add a vdev net_absent0       | no installed DPDK driver is called net_absent0
            port add a vdev net_pcap0,rx_pcap=absent.pcap | absent.pcap
            port add a memif absent/memif     | absent/memif
            port add a memif memif client     | no memif server listens on memif
            """)
    void aPortThatCannotOpen(String config, String cause) throws Exception {
        assertOneLine(run(site.local, config), 1, "port a: ", cause);
    }

    @Test
    void anInterfaceThatIsDown() throws Exception {
        Host router = site.router();
        router.run("ip link add name a type veth peer name b");

        assertOneLine(run(router, "port add a af_packet a"), 1, "ip link set dev a up");
    }

    @ParameterizedTest
    @CsvSource({"af_packet lo, CAP_NET_RAW", "af_xdp lo, CAP_NET_ADMIN", "tap gatun-test, CAP_NET_ADMIN"})
    void aLackOfPrivilege(String port, String capability) throws Exception {
        site.write("a.conf", "port add a " + port);

        assertOneLine(site.unprivileged(RUN), 1, capability, "run as root");
    }

    private Child afterMounting(String mounts, String arguments) throws IOException {
        Site.assumeRoot();
        site.write("a.conf", "port add a vdev net_null0,no-rx=1");
        return site.local.start("unshare", "--mount", "bash", "-ec", mounts + "; exec \"$0\" " + arguments, Site.GATUN);
    }

    @Test
    void aMissingDpdk() throws Exception {
        String hide = "for file in /usr/lib/*/librte_eal.so.*.*; do mount --bind /dev/null $file; done";

        assertOneLine(afterMounting(hide, RUN), 1, "DPDK is not installed", "apt-get install");
    }

    @Test
    void aChrootWithoutSysfs() throws Exception {
        String hide = "mount -t tmpfs empty /sys";

        assertOneLine(afterMounting(hide, RUN), 1, "/sys, which is not mounted", "mount -t sysfs");
        assertThat(afterMounting(hide, "doctor").exits(1).out()).contains("mount -t sysfs");
    }

    @Test
    void aShortCommandTakesAnyCollector() throws Exception {
        for (String collector : new String[] {"Serial", "Parallel", "G1", "Z"}) {
            assertThat(site.local.run("GATUN_JAVA_OPTS=-XX:+Use" + collector + "GC \"$0\" check --help"))
                    .contains("Usage: gatun check");
        }
    }

    @Test
    void theJvmsOwnWarningsStayOutOfTheOutput() throws Exception {
        // With no transparent hugepages, and a young generation that does not fit, the JVM has two things to say.
        String mounts = "mount -t tmpfs empty /sys/kernel/mm";
        String options = "; export GATUN_JAVA_OPTS='-XX:+UseSerialGC -Xms128m -Xmx128m -Xmn128m'";

        Child usual = afterMounting(mounts, RUN).exits(0);
        Child gatun = afterMounting(mounts + options, RUN).exits(0);

        assertThat(usual.out()).contains("ready").doesNotContain("[warning]");
        assertThat(usual.err()).doesNotContain("[warning]", "huge");
        assertThat(gatun.out()).contains("ready").doesNotContain("[warning]");
        assertThat(gatun.err()).contains("[warning][gc").doesNotContain("huge");
    }

    @Test
    void aSecondInstanceOnTheSameSocket() throws Exception {
        Gatun first = Offline.forward(site, "");

        assertOneLine(site.local.gatun("run offline.conf --socket offline.sock"), 1, "already listens");

        assertThat(first.ctl("health").output()).isEqualTo("ok\n");
        first.stop();
    }

    @Test
    void ctlWithoutAForwarder() throws Exception {
        assertOneLine(site.local.gatun("ctl --socket a.sock health"), 1, "no forwarder listens on a.sock");
    }
}
