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
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The stand-in steers frames by the rules that it is given. It follows mlx5_flow_isolate, mlx5_traffic_enable,
 * mlx5_dev_configure and mlx5_dev_stop, and the checks of mlx4_flow_prepare and mlx4_flow_merge_eth.
 */
class SharedNicTest {
    private static final String DEVICE = "net_null_shared";
    private static final String MLX5 = "mlx5_pci";
    private static final String MLX4 = "net_mlx4";
    private static final String KERNEL = "kernel";
    private static final long OWN = 0x0200_0000_0001L;
    private static final long VLAN = 0x0200_0000_0002L;
    private static final long BROADCAST = 0xffff_ffff_ffffL;
    private static final long ALL_NODES = 0x3333_0000_0001L;
    private static final int TCP = 6;
    private static final int EBUSY = -16;

    /** On a virtual function, each of these changes the kernel's interface beyond the life of the process. */
    private static final List<String> LASTING = List.of(
            "rte_eth_promiscuous_enable",
            "rte_eth_allmulticast_enable",
            "rte_eth_dev_default_mac_addr_set",
            "rte_eth_dev_mac_addr_add",
            "rte_eth_dev_set_mc_addr_list");

    private final StandIn nic = new StandIn();
    private final Map<Long, Rule> rules = new ConcurrentHashMap<>();
    private final AtomicLong handles = new AtomicLong();
    private Abi layouts = DPDK.abi;
    private volatile boolean isolated;
    private volatile boolean started;
    private volatile int kernelMtu = 1500;
    private boolean refusesRules;
    private AutoCloseable opened = () -> {};

    /** A next header of 0 matches any frame. */
    private record Rule(int priority, long address, long mask, int nextHeader, int level, int queues) {}

    @AfterEach
    void close() throws Exception {
        opened.close();
        nic.close();
    }

    private Port open(String driver) {
        LASTING.forEach(function -> nic.on(function, _ -> 0));
        nic.on("rte_driver_name", _ -> Arena.global().allocateFrom(driver).address())
                .on("rte_flow_isolate", call -> {
                    isolated = started ? isolated : call.argument(1) != 0;
                    return started ? EBUSY : 0;
                })
                .on("rte_eth_dev_get_mtu", call -> {
                    Library.memory(call.argument(1), Short.BYTES).set(JAVA_SHORT, 0, (short) kernelMtu);
                    return 0;
                })
                .on("rte_eth_dev_set_mtu", call -> {
                    kernelMtu = (int) call.argument(1);
                    return 0;
                })
                .on("rte_eth_dev_configure", call -> {
                    if (driver.equals(MLX5)) {
                        kernelMtu =
                                call.struct(3, "rte_eth_conf").get(JAVA_INT, DPDK.abi.value("rte_eth_conf.rxmode.mtu"));
                    }
                    return call.real();
                })
                .on("rte_eth_dev_start", call -> {
                    started = true;
                    return call.real();
                })
                .on("rte_eth_dev_stop", call -> {
                    started = false;
                    rules.clear();
                    return call.real();
                })
                .on("rte_flow_create", call -> create(driver, call))
                .on("rte_flow_destroy", call -> rules.remove(call.argument(1)) == null ? -1 : 0);
        Port port = DPDK.addVirtualPort(DEVICE);
        opened = port;
        return port;
    }

    private long create(String driver, StandIn.Call call) {
        Rule rule = decode(call);
        if (!started
                || refusesRules
                || (driver.equals(MLX4)
                        && (rule.level != 0 || rule.mask != BROADCAST || Integer.bitCount(rule.queues) != 1))) {
            call.struct(4, "rte_flow_error")
                    .set(
                            JAVA_LONG,
                            layouts.value("rte_flow_error.message"),
                            Arena.global().allocateFrom("no room").address());
            return 0;
        }
        rules.put(handles.incrementAndGet(), rule);
        return handles.get();
    }

    private Rule decode(StandIn.Call call) {
        MemorySegment attributes = struct(call.argument(1), "rte_flow_attr");
        assertThat(attributes.get(JAVA_INT, 0)).as("the root group").isZero();
        assertThat(attributes.get(JAVA_INT, 8)).as("ingress alone").isOne();
        long ethernet = call.argument(2);
        long second = ethernet + layouts.value("sizeof.rte_flow_item");
        assertThat(type(ethernet)).isEqualTo(layouts.value("RTE_FLOW_ITEM_TYPE_ETH"));
        int nextHeader = 0;
        if (type(second) != 0) {
            assertThat(type(second)).isEqualTo(layouts.value("RTE_FLOW_ITEM_TYPE_IPV6"));
            nextHeader = part(second, "spec", "ipv6")[6] & part(second, "mask", "ipv6")[6];
        }
        assertThat(type(call.argument(3))).isEqualTo(layouts.value("RTE_FLOW_ACTION_TYPE_RSS"));
        assertThat(type(call.argument(3) + layouts.value("sizeof.rte_flow_action")))
                .isZero();
        MemorySegment rss = struct(
                Library.pointerAt(call.argument(3) + layouts.value("rte_flow_action.conf")), "rte_flow_action_rss");
        return new Rule(
                attributes.get(JAVA_INT, layouts.value("rte_flow_attr.priority")),
                destination(part(ethernet, "spec", "eth")),
                destination(part(ethernet, "mask", "eth")),
                nextHeader,
                rss.get(JAVA_INT, layouts.value("rte_flow_action_rss.level")),
                rss.get(JAVA_INT, layouts.value("rte_flow_action_rss.queue_num")));
    }

    private MemorySegment struct(long address, String name) {
        return Library.memory(address, layouts.value("sizeof." + name));
    }

    private static long type(long itemOrAction) {
        return Library.memory(itemOrAction, Integer.BYTES).get(JAVA_INT, 0);
    }

    /** An item without one matches every frame, as a mask of zeros does. */
    private byte[] part(long item, String part, String header) {
        long address = Library.pointerAt(item + layouts.value("rte_flow_item." + part));
        return address == 0
                ? new byte[20]
                : struct(address, "rte_flow_item_" + header).toArray(JAVA_BYTE);
    }

    private static long destination(byte[] header) {
        String digits = HexFormat.of().formatHex(header);
        assertThat(digits.substring(12)).as("source, type and tag").matches("0+");
        return HexFormat.fromHexDigitsToLong(digits, 0, 12);
    }

    /** Who gets an IPv6 frame. */
    private String receiver(long destination, int nextHeader) {
        return rules.values().stream()
                .filter(rule -> (destination & rule.mask) == rule.address)
                .filter(rule -> rule.nextHeader == 0 || rule.nextHeader == nextHeader)
                .min(Comparator.comparingInt(Rule::priority))
                .map(rule -> rule.queues + " queues by the " + (rule.level == 2 ? "inner" : "outer") + " header")
                .orElse(isolated ? KERNEL : "default rules");
    }

    private void assertKernelKeeps(long... destinations) {
        for (long destination : destinations) {
            assertThat(List.of(TCP, 4, 41, 43))
                    .allMatch(next -> receiver(destination, next).equals(KERNEL));
        }
    }

    private static void await(BooleanSupplier condition) {
        for (long start = System.nanoTime(); !condition.getAsBoolean(); LockSupport.parkNanos(200_000)) {
            assertThat(System.nanoTime() - start).isLessThan(60_000_000_000L);
        }
    }

    @ParameterizedTest
    @FieldSource("dev.gatun.dpdk.Abi#SUPPORTED")
    void shouldTakeOnlyTheFramesToItsOwnAddress(int soname) {
        layouts = new Abi(soname);
        kernelMtu = 1800;
        Port port = open(MLX5);

        assertThat(port.startShared(3, OWN, POOL)).hasSize(3);
        port.receiveEverything();

        assertThat(receiver(OWN, 43)).isEqualTo("3 queues by the outer header");
        assertThat(receiver(OWN, 41)).isEqualTo("3 queues by the inner header");
        assertThat(receiver(OWN, 4)).isEqualTo("3 queues by the inner header");
        assertKernelKeeps(port.mac(), BROADCAST, ALL_NODES, VLAN);
        assertThat(kernelMtu).isEqualTo(1800);
        assertThat(nic.calls).doesNotContainAnyElementsOf(LASTING);
        assertThat(nic.calls).containsSubsequence("rte_flow_isolate", "rte_eth_dev_configure");
    }

    @Test
    void shouldGiveMlx4RulesThatItTakes() {
        Port port = open(MLX4);

        assertThat(port.startShared(3, OWN, POOL)).hasSize(2);

        assertThat(receiver(OWN, 41)).isEqualTo("2 queues by the outer header");
        assertKernelKeeps(port.mac(), BROADCAST);
    }

    @ParameterizedTest
    @ValueSource(strings = {MLX5, MLX4})
    void shouldFollowAnyAddressesAndNeverTakeTheKernelsOrAGroup(String driver) {
        Port port = open(driver);
        port.startShared(2, OWN, POOL);
        AddressFilter filter = new AddressFilter(DPDK, port);
        List<Long> all = List.of(OWN, VLAN, VLAN + 1, port.mac(), BROADCAST, ALL_NODES);
        Random random = new Random(1);
        for (int round = 0; round < 30; round++) {
            Set<Long> wanted = all.stream().filter(_ -> random.nextBoolean()).collect(Collectors.toSet());
            long own = all.get(random.nextInt(3));

            assertThat(filter.apply(own, wanted)).hasSize(wanted.contains(port.mac()) ? 1 : 0);

            assertKernelKeeps(port.mac(), BROADCAST, ALL_NODES);
            for (long address : all.subList(0, 3)) {
                assertThat(!receiver(address, 41).equals(KERNEL)).isEqualTo(address == own || wanted.contains(address));
            }
        }
        assertThat(nic.calls).doesNotContainAnyElementsOf(LASTING);
    }

    @Test
    void shouldMakeItsRulesAgainAfterAReset() {
        Port port = open(MLX5);
        SupervisedPort supervised = new SupervisedPort(
                DPDK,
                port,
                port.startShared(2, OWN, POOL),
                new SupervisedPort.Setup(() -> port, device -> device.startShared(2, OWN, POOL), () -> {}));
        opened = supervised;
        supervised.setAddresses(Set.of(OWN, VLAN, ALL_NODES));
        await(() -> rules.size() == 6);
        Set<Long> before = Set.copyOf(rules.keySet());

        DPDK.ethdev.call(
                "rte_eth_dev_callback_process",
                DPDK.ethdev.callLong("rte_eth_dev_allocated", DEVICE),
                DriverEvents.Kind.INTR_RESET.number(DPDK.abi),
                0);
        await(() -> supervised.outage().isEmpty());

        assertThat(rules.keySet()).hasSize(6).doesNotContainAnyElementsOf(before);
        assertThat(receiver(VLAN, TCP)).isEqualTo("2 queues by the outer header");
        assertKernelKeeps(port.mac(), BROADCAST, ALL_NODES);
        assertThat(nic.calls).doesNotContainAnyElementsOf(LASTING);
    }

    @Test
    void shouldSayWhatTheDriverRefuses() {
        Port port = open(MLX5);
        assertThatThrownBy(() -> port.startShared(1, port.mac(), POOL)).hasMessageContaining("other than the kernel's");
        refusesRules = true;
        assertThatThrownBy(() -> port.startShared(1, OWN, POOL)).hasMessageContaining("flow rule: no room");
        assertThat(new AddressFilter(DPDK, port).apply(VLAN, Set.of()))
                .singleElement()
                .asString()
                .contains("no room");
    }

    @Test
    void shouldNotStartADeviceThatCannotBeIsolated() {
        Port port = open(MLX5);
        nic.on("rte_flow_isolate", StandIn.Call::real);

        assertThatThrownBy(() -> port.startShared(1, OWN, POOL)).hasMessageContaining("cannot be shared");
        assertThat(started).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"1800, 1500, 1800", "1500, 1500, 1500", "1500, 1800, 1800"})
    void shouldNeverLowerTheKernelsMtuAndPutARaisedOneBack(int before, int wanted, int meanwhile) {
        kernelMtu = before;
        Port port = open(MLX5);
        opened = () -> {};

        port.start(1, wanted, POOL);
        int seen = kernelMtu;
        port.close();

        assertThat(seen).isEqualTo(meanwhile);
        assertThat(kernelMtu).isEqualTo(before);
        assertThat(isolated).isFalse();
    }
}
