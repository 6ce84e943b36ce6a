package dev.gatun.dpdk;

import static dev.gatun.dpdk.SharedDpdk.DPDK;
import static dev.gatun.dpdk.SharedDpdk.POOL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatun.libc.Library;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Opens stand-ins for the drivers of real NICs. Each follows the functions of DPDK 24.11 that its comment names. */
class DriversTest {
    private static final int EINVAL = -22;
    private static final int ENOTSUP = -95;
    private static final String ADDRESS = "0000:03:00.0";
    private static final Abi ABI = DPDK.abi;
    private static final long IPV6 = ABI.value("RTE_ETH_RSS_IPV6");
    private static final long PLAIN = IPV6 | ABI.value("RTE_ETH_RSS_UDP");
    private static final long LABELLED = Hashing.FLOW_LABEL | ABI.value("RTE_ETH_RSS_UDP");
    private static final long INNER = ABI.value("RTE_ETH_RSS_LEVEL_INNERMOST");

    private final StandIn nic = new StandIn();
    private final List<Port> ports = new ArrayList<>();
    private long deviceMtu;
    private long hashedFields;

    @AfterEach
    void close() {
        ports.forEach(Port::close);
        nic.close();
    }

    private Port open(String driver) {
        nic.on("rte_driver_name", call -> text(driver));
        ports.add(DPDK.addVirtualPort("net_null_driver" + ports.size()));
        return ports.getLast();
    }

    private static long text(String text) {
        return Arena.global().allocateFrom(text).address();
    }

    private void describe(Consumer<MemorySegment> edit) {
        nic.on("rte_eth_dev_info_get", call -> {
            long result = call.real();
            edit.accept(call.struct(1, "rte_eth_dev_info"));
            return result;
        });
    }

    private void offerHashes(long fields) {
        describe(info -> info.set(JAVA_LONG, ABI.value("rte_eth_dev_info.flow_type_rss_offloads"), fields));
    }

    /** virtio_dev_info_get, gve_dev_info_get, a driver that gives only its frame size, and a virtio with no limit. */
    @ParameterizedTest
    @CsvSource({"1460, 9728, 1460", "1460, 1474, 1460", "65535, 9018, 9000", "65000, 9728, 9710"})
    void shouldFindTheLargestMtuAsDpdkDoes(int maxMtu, int maxFrameBytes, int expected) {
        describe(info -> {
            info.set(JAVA_SHORT, ABI.value("rte_eth_dev_info.max_mtu"), (short) maxMtu);
            info.set(JAVA_INT, ABI.value("rte_eth_dev_info.max_rx_pktlen"), maxFrameBytes);
        });

        assertThat(open("net_virtio").maxMtu()).isEqualTo(expected);
    }

    /** ena_mtu_set and gve_dev_mtu_set. Neither driver's dev_configure tells the device. */
    @ParameterizedTest
    @CsvSource({"net_ena, 1800", "net_ena, 1500", "net_gve, 1460"})
    void shouldSetTheMtuBetweenConfiguringAndStarting(String driver, int mtu) {
        nic.on("rte_eth_dev_configure", StandIn.Call::real)
                .on("rte_eth_dev_start", StandIn.Call::real)
                .on("rte_eth_dev_set_mtu", call -> {
                    deviceMtu = call.argument(1);
                    return 0;
                });

        open(driver).start(1, mtu, POOL);

        assertThat(deviceMtu).isEqualTo(mtu);
        assertThat(nic.calls).containsSubsequence("rte_eth_dev_configure", "rte_eth_dev_set_mtu", "rte_eth_dev_start");
    }

    @Test
    void shouldFailOnlyIfTheDeviceRefusesALargeMtu() {
        nic.on("rte_eth_dev_set_mtu", call -> ENOTSUP);
        assertThat(open("net_other").start(1, 1800, POOL)).hasSize(1);

        nic.on("rte_eth_dev_set_mtu", call -> EINVAL);
        assertThat(open("net_ena").start(1, 1500, POOL)).hasSize(1);
        assertThatThrownBy(() -> open("net_ena").start(1, 1800, POOL)).hasMessageContaining("refuses MTU 1800");
    }

    /** vmxnet3_dev_configure. */
    @ParameterizedTest
    @CsvSource({"3, 3, 2", "3, 4, 4", "3, 7, 4", "6, 3, 3"})
    void shouldGiveAnOlderVmxnet3APowerOfTwoOfQueues(int version, int wanted, int expected) {
        nic.on(
                "rte_eth_dev_configure",
                call -> version < 6 && Long.bitCount(call.argument(1)) != 1 ? EINVAL : call.real());

        assertThat(open("net_vmxnet3").start(wanted, 1500, POOL)).hasSize(expected);
    }

    @Test
    void shouldReportSettingsThatNoNumberOfQueuesMends() {
        nic.on("rte_eth_dev_configure", call -> EINVAL);

        assertThatThrownBy(() -> open("net_other").start(3, 1500, POOL)).hasMessageContaining("refuses its settings");
    }

    /** mlx4_pci_probe, mana_probe_port and mlx5_dev_spawn give the port a name of its own, but the PCI device. */
    @Test
    void shouldProbeWithTheArgumentsAndFindAPortThatHasAnotherName() {
        open("net_other");
        List<String> probes = new ArrayList<>();
        nic.on("rte_dev_probe", call -> {
            probes.add(Library.string(call.argument(0)));
            open("net_mlx4");
            return 0;
        });
        nic.on("rte_dev_name", call -> Library.string(call.real()).endsWith("driver1") ? text(ADDRESS) : call.real());

        assertThat(DPDK.nic(ADDRESS + ",port=1").mac())
                .isEqualTo(ports.getLast().mac());
        assertThat(DPDK.nic(ADDRESS + ",port=1").mac())
                .isNotEqualTo(ports.getFirst().mac());
        assertThat(probes).containsExactly(ADDRESS + ",port=1");

        nic.on("rte_dev_probe", call -> EINVAL);
        assertThatThrownBy(() -> DPDK.nic("0000:03:00.1,port=1"))
                .hasMessageContaining("cannot drive 0000:03:00.1,port=1;");
    }

    @Test
    void shouldNameWhyAProbeFailedWhileOtherPortsAreOpen() {
        open("net_virtio");

        assertThatThrownBy(() -> DPDK.nic("ffff:ff:1f.7,speed=7"))
                .hasMessageMatching("DPDK cannot drive ffff:ff:1f.7,speed=7 \\(.*ffff:ff:1f.7.*\\); gatun doctor .*");
    }

    /** mlx4_mtu_set and mana_mtu_set would change the kernel's interface. */
    @ParameterizedTest
    @ValueSource(strings = {"net_mlx4", "net_mana"})
    void shouldLeaveTheKernelsMtuAlone(String driver) {
        nic.on("rte_eth_dev_set_mtu", call -> 0);

        open(driver).start(1, 1500, POOL);
        ports.removeLast().close();

        assertThat(nic.calls).doesNotContain("rte_eth_dev_set_mtu");
    }

    /** bnxt_eth_rss_support and bnxt_rss_hash_update_op, which keeps a request before the firmware sees it. */
    private long hashOfBnxt(long offered, LongPredicate firmwareRefuses) {
        LongPredicate refuses =
                firmwareRefuses.or(fields -> (fields & IPV6) != 0 && (fields & Hashing.FLOW_LABEL) != 0);
        offerHashes(offered);
        nic.on("rte_eth_dev_configure", call -> {
            hashedFields = call.struct(3, "rte_eth_conf")
                    .get(JAVA_LONG, ABI.value("rte_eth_conf.rx_adv_conf.rss_conf.rss_hf"));
            return call.real();
        });
        nic.on("rte_eth_dev_start", call -> refuses.test(hashedFields) ? EINVAL : call.real());
        nic.on("rte_eth_dev_rss_hash_update", call -> {
            hashedFields = call.struct(1, "rte_eth_rss_conf").get(JAVA_LONG, ABI.value("rte_eth_rss_conf.rss_hf"));
            return refuses.test(hashedFields) ? EINVAL : 0;
        });
        open("net_bnxt").start(2, 1500, POOL);
        return hashedFields;
    }

    @Test
    void shouldHashAsMuchOfATunnelAsBnxtAllows() {
        long all = PLAIN | LABELLED | INNER;

        assertThat(hashOfBnxt(all, fields -> false)).isEqualTo(LABELLED | INNER);
        assertThat(hashOfBnxt(PLAIN | INNER, fields -> false)).isEqualTo(PLAIN | INNER);
        assertThat(hashOfBnxt(all, fields -> (fields & INNER) != 0)).isEqualTo(LABELLED);
        assertThat(hashOfBnxt(all, fields -> (fields & Hashing.FLOW_LABEL) != 0))
                .isEqualTo(PLAIN | INNER);
        assertThat(hashOfBnxt(all, fields -> fields != PLAIN)).isEqualTo(PLAIN);
    }

    @Test
    void shouldAskNothingMoreOfADriverThatOffersNothingMore() {
        offerHashes(PLAIN);
        nic.on("rte_eth_dev_rss_hash_update", call -> 0).on("rte_flow_create", call -> 0);

        open("net_virtio").start(2, 1500, POOL);

        assertThat(nic.calls).doesNotContain("rte_eth_dev_rss_hash_update", "rte_flow_create");
    }

    /** mlx5_flow_tunnel_ip_check knows a tunnel by the outer next header. The null driver refuses the rule. */
    @Test
    void shouldAskMlx5ToHashInsideTunnelsAndStartIfItRefuses() {
        offerHashes(PLAIN);
        List<String> rules = new ArrayList<>();
        nic.on("rte_flow_create", call -> {
            long item = ABI.value("sizeof.rte_flow_item");
            long outer = call.argument(2) + item;
            int nextHeader = nextHeader(outer, "spec") & nextHeader(outer, "mask");
            long inner = Library.memory(outer + item, Integer.BYTES).get(JAVA_INT, 0);
            MemorySegment rss = Library.memory(
                    Library.pointerAt(call.argument(3) + ABI.value("rte_flow_action.conf")),
                    ABI.value("sizeof.rte_flow_action_rss"));
            rules.add("%d %s level %d queues %d"
                    .formatted(
                            nextHeader,
                            inner == ABI.value("RTE_FLOW_ITEM_TYPE_IPV6") ? "ipv6" : "ipv4",
                            rss.get(JAVA_INT, ABI.value("rte_flow_action_rss.level")),
                            rss.get(JAVA_INT, ABI.value("rte_flow_action_rss.queue_num"))));
            return call.real();
        });

        assertThat(open("mlx5_pci").start(3, 1500, POOL)).hasSize(3);
        assertThat(rules).containsExactly("41 ipv6 level 2 queues 3", "4 ipv4 level 2 queues 3");
    }

    private static int nextHeader(long item, String part) {
        return Library.memory(Library.pointerAt(item + ABI.value("rte_flow_item." + part)), 40)
                .get(JAVA_BYTE, 6);
    }
}
