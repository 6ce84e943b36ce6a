package dev.gatun.dpdk;

import static dev.gatun.dpdk.SharedDpdk.DPDK;
import static dev.gatun.dpdk.SharedDpdk.POOL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.dpdk.DriverEvents.Kind;
import dev.gatun.libc.Library;
import dev.gatun.libc.NativeException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A thread forwards what {@code net_null} makes up, while events come through DPDK's own list of callbacks. */
class SupervisedPortTest {
    private static final String DEVICE = "net_null_supervised";
    private static final long MAC = 0x0200_0000_0001L;
    private static final long ALL_NODES = 0x3333_0000_0001L;
    private static final int REFUSED = -11;

    private final StandIn nic = new StandIn();
    private final AtomicLong passes = new AtomicLong();
    private final AtomicLong forwarded = new AtomicLong();
    private final AtomicInteger starts = new AtomicInteger();
    private final AtomicBoolean plugged = new AtomicBoolean(true);
    private final AtomicBoolean running = new AtomicBoolean(true);
    private final List<String> news = new ArrayList<>();
    private final List<Runnable> cleanUp = new ArrayList<>();

    private SupervisedPort supervise() {
        Port port = open();
        List<QueuePair> queues = start(port);
        SupervisedPort supervised = new SupervisedPort(
                DPDK, port, queues, new SupervisedPort.Setup(this::open, this::start, this::awaitPasses));
        Burst burst = new Burst(32);
        CompletableFuture<?> worker = CompletableFuture.runAsync(
                () -> {
                    while (running.get()) {
                        int count = queues.getFirst().receive(burst);
                        int sent = queues.getFirst().send(burst, count);
                        Pool.free(burst, sent, count);
                        forwarded.addAndGet(sent);
                        passes.incrementAndGet();
                    }
                },
                Thread.ofPlatform()::start);
        cleanUp.add(() -> {
            running.set(false);
            worker.join();
            supervised.close();
        });
        assertForwards();
        return supervised;
    }

    @AfterEach
    void close() {
        cleanUp.forEach(Runnable::run);
        nic.close();
        assertThat(POOL.inUse()).isZero();
    }

    private Port open() {
        if (!plugged.get()) {
            throw new NativeException("no such device");
        }
        return DPDK.addVirtualPort(DEVICE);
    }

    private List<QueuePair> start(Port port) {
        starts.incrementAndGet();
        return port.start(1, 0, POOL);
    }

    private void awaitPasses() {
        long enough = passes.get() + 2;
        await(() -> !running.get() || passes.get() >= enough);
    }

    private static void await(BooleanSupplier condition) {
        for (long start = System.nanoTime(); !condition.getAsBoolean(); LockSupport.parkNanos(200_000)) {
            assertThat(System.nanoTime() - start).isLessThan(60_000_000_000L);
        }
    }

    private void awaitNews(SupervisedPort port, String text) {
        await(() -> {
            news.addAll(port.takeNews());
            return news.stream().anyMatch(line -> line.contains(text));
        });
    }

    private void assertForwards() {
        long before = forwarded.get();
        await(() -> forwarded.get() > before);
    }

    private void assertLeftAlone() {
        long before = forwarded.get();
        awaitPasses();
        assertThat(forwarded).hasValue(before);
    }

    private static int id() {
        return DPDK.findPort(DEVICE).orElseThrow().id();
    }

    private static void report(Kind event) {
        long device = DPDK.ethdev.callLong("rte_eth_dev_allocated", DEVICE);
        DPDK.ethdev.call("rte_eth_dev_callback_process", device, event.number(DPDK.abi), 0);
    }

    @Test
    void shouldResetAwayFromTheWorkerAndTheCallerAndRestoreTheAddresses() {
        List<String> lists = recordLists(0);
        CompletableFuture<Boolean> mayFinish = new CompletableFuture<>();
        nic.on("rte_eth_dev_reset", call -> {
            assertLeftAlone();
            mayFinish.join();
            return DPDK.ethdev.call("rte_eth_dev_stop", call.argument(0));
        });
        SupervisedPort port = supervise();
        port.setAddresses(Set.of(ALL_NODES));
        await(() -> lists.size() == 1 && port.hasLink());

        report(Kind.INTR_RESET);
        await(() -> nic.calls.contains("rte_eth_dev_reset"));
        boolean hadLink = port.hasLink();
        boolean wasOut = port.outage().isPresent();
        mayFinish.complete(true);

        awaitNews(port, "back in service");
        assertThat(hadLink).isFalse();
        assertThat(wasOut).isTrue();
        assertThat(news).containsExactly("out of service: the device needs a reset", "back in service");
        assertThat(lists).containsExactly("333300000001", "333300000001");
        assertThat(starts).hasValue(2);
        await(port::hasLink);
        assertForwards();
    }

    @Test
    void shouldTryAResetAgainWhileTheParentIsDown() {
        AtomicInteger tries = new AtomicInteger();
        nic.on(
                "rte_eth_dev_reset",
                call -> tries.incrementAndGet() == 1
                        ? REFUSED
                        : DPDK.ethdev.call("rte_eth_dev_stop", call.argument(0)));
        SupervisedPort port = supervise();

        report(Kind.INTR_RESET);

        awaitNews(port, "back in service");
        assertThat(news).hasSize(3).element(1).asString().contains("cannot be reset");
        assertForwards();
    }

    /** rte_eth_dev_start repeats the modes that are on, and fails if the driver refuses one. */
    @ParameterizedTest
    @ValueSource(strings = {"promiscuous", "allmulticast"})
    void shouldComeBackFromAResetWithoutAModeThatHasBeenWithdrawn(String mode) {
        SupervisedPort port = supervise();
        AtomicBoolean isOn = new AtomicBoolean(true);
        nic.on("rte_eth_" + mode + "_enable", _ -> REFUSED)
                .on("rte_eth_" + mode + "_disable", _ -> {
                    isOn.set(false);
                    return 0;
                })
                .on("rte_eth_dev_start", call -> isOn.get() ? REFUSED : call.real());

        report(Kind.INTR_RESET);

        awaitNews(port, "back in service");
        assertThat(starts).hasValue(2);
        assertForwards();
    }

    @Test
    void shouldLeaveARecoveringDriverAloneAndTakeItsNewQueues() {
        nic.on("rte_eth_link_get_nowait", StandIn.Call::real).on("rte_eth_stats_get", StandIn.Call::real);
        SupervisedPort port = supervise();
        for (int round = 0; round < 20; round++) {
            report(Kind.ERR_RECOVERING);
            assertLeftAlone();
            nic.calls.clear();
            assertThat(port.hasLink()).isFalse();
            assertThat(port.errors()).isEqualTo(PortErrors.NONE);
            assertThat(nic.calls).isEmpty();
            // DPDK points a stopped port at functions that carry nothing, so they must not be read before the end.
            DPDK.ethdev.call("rte_eth_dev_stop", id());
            report(Kind.ERR_RECOVERING);
            DPDK.ethdev.call("rte_eth_dev_start", id());

            report(Kind.RECOVERY_SUCCESS);

            await(port::hasLink);
            assertForwards();
        }
        assertThat(starts).hasValue(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"INTR_RMV", "RECOVERY_FAILED"})
    void shouldCloseALostDeviceAndOpenItWhenItIsBack(Kind loss) {
        SupervisedPort port = supervise();
        plugged.set(false);

        report(loss);

        awaitNews(port, "no such device");
        assertThat(DPDK.findPort(DEVICE)).isEmpty();
        assertThat(port.hasLink()).isFalse();
        assertLeftAlone();
        plugged.set(true);
        await(port::hasLink);
        assertForwards();
        report(Kind.ERR_RECOVERING);
        assertThat(port.outage()).isPresent();
    }

    @Test
    void shouldGiveUpOnlyTheDeviceThatTheKernelAsksFor() {
        SupervisedPort port = supervise();
        long remove = DPDK.abi.value("RTE_DEV_EVENT_REMOVE");
        DPDK.eal.call("rte_dev_event_callback_process", DEVICE + "2", remove);
        assertThat(port.outage()).isEmpty();
        plugged.set(false);

        DPDK.eal.call("rte_dev_event_callback_process", DEVICE, remove);

        awaitNews(port, "no such device");
        assertThat(port.outage()).contains("the device has been removed");
        assertThat(DPDK.findPort(DEVICE)).isEmpty();
        plugged.set(true);
        await(port::hasLink);
        assertForwards();
    }

    @Test
    void shouldKeepCountingErrorsWhenTheDriverStartsFromZero() {
        AtomicLong count = new AtomicLong(100);
        nic.on("rte_eth_stats_get", call -> {
            MemorySegment stats = call.struct(1, "rte_eth_stats");
            stats.set(JAVA_LONG, DPDK.abi.value("rte_eth_stats.rx_nombuf"), count.get());
            stats.set(JAVA_LONG, DPDK.abi.value("rte_eth_stats.oerrors"), 2 * count.get());
            return 0;
        });
        SupervisedPort port = supervise();
        count.set(105);
        assertThat(port.errors()).isEqualTo(new PortErrors(0, 0, 5, 10));
        count.set(1);
        assertThat(port.errors()).isEqualTo(new PortErrors(0, 0, 6, 12));
    }

    @ParameterizedTest
    @CsvSource({
        "net_ixgbe_vf, 30, 0, 0, false",
        "net_ixgbe_vf, 31, 0, 0, true",
        "net_ixgbe_vf, 31, 0, 1, false",
        "net_iavf, 31, 0, 0, false",
        "net_iavf, 65, -22, 1, true",
        "net_ena, 3, -95, 0, true",
        "net_bnxt, 17, -22, 1, false"
    })
    void shouldSayWhenGroupsMayBeMissed(String driver, int groups, int listResult, int allMulticast, boolean says) {
        nic.on("rte_driver_name", _ -> Arena.global().allocateFrom(driver).address())
                .on("rte_eth_promiscuous_get", _ -> 0)
                .on("rte_eth_allmulticast_get", _ -> allMulticast);
        List<String> lists = recordLists(listResult);
        try (Port port = open()) {
            Set<Long> wanted =
                    LongStream.range(ALL_NODES, ALL_NODES + groups).boxed().collect(Collectors.toSet());

            assertThat(new AddressFilter(DPDK, port).apply(0, wanted)).hasSize(says ? 1 : 0);
            assertThat(lists).singleElement().asString().hasSize(12 * groups);
        }
    }

    @Test
    void shouldSayWhenAnAddressIsRefusedAndWhenItIsNoLongerNeeded() {
        recordLists(0);
        nic.on("rte_eth_promiscuous_get", _ -> 0).on("rte_eth_dev_mac_addr_add", _ -> REFUSED);
        SupervisedPort port = supervise();

        port.setAddresses(Set.of(MAC, ALL_NODES));
        awaitNews(port, "refuses a MAC address");
        port.setOwnAddress(MAC);

        awaitNews(port, "now takes all its addresses");
        assertThat(DPDK.findPort(DEVICE).orElseThrow().mac()).isEqualTo(MAC);
    }

    private List<String> recordLists(int result) {
        List<String> lists = new CopyOnWriteArrayList<>();
        nic.on("rte_eth_dev_set_mc_addr_list", call -> {
            byte[] list = Library.memory(call.argument(1), 6 * call.argument(2)).toArray(JAVA_BYTE);
            lists.add(HexFormat.of().formatHex(list));
            return result;
        });
        return lists;
    }
}
