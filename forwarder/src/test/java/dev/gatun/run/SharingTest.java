package dev.gatun.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The machine is a tree of files, with one ConnectX NIC. */
class SharingTest extends MachineOfFiles {
    private static final String NIC = "sys/bus/pci/devices/0000:03:00.0/";
    private static final String ENS1 = NIC + "net/ens1/";
    private static final String PORT = "port add a pci 03:00.0";
    private static final String OWN_MAC = "\nip link set a address 02:00:00:00:00:01\n";

    @BeforeEach
    void prepare() throws IOException {
        link(NIC + "driver", "mlx5_core");
        write(ENS1 + "address", "b8:59:9f:00:00:01");
        write(ENS1 + "mtu", "9000");
        write(ENS1 + "dev_port", "0");
        write("proc/self/net/if_inet6", "fe800000000000000000000000000001 02 40 20 80     ens1");
        write("proc/self/net/ipv6_route", "fe80 40     ens1\nff00 08     ens1\n2001 40    xens1");
        write("proc/self/net/route", "ens10\t00000000");
    }

    private void useInKernel() throws IOException {
        write("proc/self/net/route", "ens1\t00000000");
    }

    private static State state(String config) {
        return Commands.load(new Script("test", config), Commands.Ports.DECLARED);
    }

    private HostInterface host(String config) {
        return HostInterface.of(state(config).portList().getFirst(), root).orElseThrow();
    }

    private boolean isShared(String config) {
        State state = state(config);
        PortSpec port = state.portList().getFirst();
        return Sharing.isShared(port, state, HostInterface.of(port, root).orElse(null));
    }

    @Test
    void shouldTakeAllOfANicThatTheKernelDoesNotUse() {
        assertThat(isShared(PORT)).isFalse();
        assertThat(isShared(PORT + OWN_MAC + "ip link set a mtu 9600")).isFalse();
        assertThat(isShared(PORT + " shared" + OWN_MAC)).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "proc/self/net/route, 'ens1\t00000000', ens1 has a route",
        "proc/self/net/ipv6_route, '2001 40     ens1', ens1 has a route",
        "proc/self/net/if_inet6, '2001 02 40 00 80     ens1', ens1 has an address",
        "proc/self/net/if_inet6, '2001 02 40 00 80   ens1.5', ens1.5 has an address",
        ENS1 + "brport, '', ens1 is in a bridge"
    })
    void shouldShareANicThatTheKernelUsesOrSayHowTo(String file, String text, String use) throws IOException {
        write("sys/devices/virtual/net/ens1.5/mtu", "1500");
        link(ENS1 + "upper_ens1.5", "sys/devices/virtual/net/ens1.5");
        write(file, text);

        assertThatThrownBy(() -> isShared(PORT))
                .hasMessageContainingAll(use, "ip link set a address ba:59:9f:00:00:01", "exclusive");
        assertThat(isShared(PORT + "\nip link set a address ba:59:9f:00:00:01")).isTrue();
        assertThat(isShared(PORT + " exclusive" + OWN_MAC)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "ip link set a address b8:59:9f:00:00:01, other than the kernel's",
        "ip link add link a name v address b8:59:9f:00:00:01 type vlan id 5, ip link set v address",
        "ip link set a mtu 9001, ip link set dev ens1 mtu 9001",
        "port set a encap seg6 mode l2encap segs fc00::1, every frame of a",
        "ip link add link a name v type vlan id 5;port set v encap seg6 mode l2encap segs fc00::1, every frame of v",
        "ip link add b type bond mode active-backup;ip link set a master b, member of bond b"
    })
    void shouldRefuseWhatCannotWorkOnASharedNic(String lines, String cause) throws IOException {
        String rest = OWN_MAC + lines.replace(';', '\n');
        assertThat(isShared(PORT + rest)).isFalse();
        assertThatThrownBy(() -> isShared(PORT + " shared" + rest)).hasMessageContaining(cause);

        useInKernel();
        assertThatThrownBy(() -> isShared(PORT + rest)).hasMessageContainingAll(cause, "exclusive");
        assertThat(isShared(PORT + " exclusive" + rest)).isFalse();
    }

    @Test
    void shouldAskWhetherAProgramNeedsEveryFrame() throws IOException {
        String rest = OWN_MAC + "chain load c <<END\ndef main(): ip.dscp = 1\nEND\nchain attach c dev a ingress";
        useInKernel();

        assertThatThrownBy(() -> isShared(PORT + rest)).hasMessageContainingAll("word shared", "word exclusive");
        assertThat(isShared(PORT + " shared" + rest)).isTrue();
    }

    @Test
    void shouldShareNeitherAKernelBondNorManaNorAnotherNic() throws IOException {
        useInKernel();
        write(ENS1 + "bonding_slave/state", "active");
        link(ENS1 + "master", "bond0");
        assertThatThrownBy(() -> isShared(PORT + OWN_MAC)).hasMessageContaining("member of bond0");

        link(NIC + "driver", "mana");
        assertThatThrownBy(() -> isShared(PORT + OWN_MAC)).hasMessageContainingAll("no flow rules", "exclusive");

        link(NIC + "driver", "vfio-pci");
        assertThat(isShared(PORT)).isFalse();
        assertThatThrownBy(() -> isShared(PORT + " shared" + OWN_MAC)).hasMessageContaining("no interface");
    }

    @Test
    void shouldFindTheInterfaceOfThePortThatDpdkOpens() throws IOException {
        write(NIC + "net/a_representor/phys_port_name", "pf0vf0");
        write(NIC + "net/ens0/dev_port", "1");
        write(NIC + "net/ens0/address", "b8:59:9f:00:00:02");

        assertThat(host(PORT).name()).isEqualTo("ens1");
        assertThat(host(PORT + ",port=1").name()).isEqualTo("ens0");
        assertThat(host(PORT + ",mac=B8:59:9F:00:00:02").name()).isEqualTo("ens0");
    }

    @Test
    void shouldHaveBuffersForTheKernelsMtuAndOpenTheNicWithIt() {
        PortPlan plan = new PortPlan(state(PORT).portList().getFirst(), 1500, 1, host(PORT), false);

        assertThat(plan.pool(1, 1).frameBytes()).isGreaterThan(9000);
        assertThat(plan.nicMtu(9978)).isEqualTo(9000);
    }
}
