package dev.gatun.tests.p4commands;

import static dev.gatun.tests.p4commands.Programs.ctl;
import static dev.gatun.tests.p4commands.Programs.exits;
import static dev.gatun.tests.p4commands.Programs.frame;
import static dev.gatun.tests.p4commands.Programs.node;
import static dev.gatun.tests.p4commands.Programs.ofKind;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatun.change.Request;
import dev.gatun.commit.P4Controllers;
import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4tables.EntryKey;
import dev.gatun.p4tables.Target;
import dev.gatun.state.P4Edits;
import dev.gatun.state.P4Setting;
import dev.gatun.state.State;
import dev.gatun.tests.harness.TestNode;
import dev.gatun.text.Refusal;
import dev.gatun.text.Refusal.Reason;
import dev.gatun.text.Text;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A v1model switch with a device id, as a controller meets it. */
class P4ControllerTest implements P4Controllers.Listener {
    private static final String LOAD =
            "p4 load sw " + Text.word(System.getProperty("gatun.root") + "/examples/p4/basic_router.p4") + "\n";
    private static final String WAITING = """
            p4 switch sw device-id 18446744073709551615
            p4 port add sw 1 dev eth0
            p4 port add sw 2 dev eth1
            p4 port add sw 510 controller
            """;
    private static final long DEVICE_ID = -1;
    private static final byte[] ARP = ofKind(0x0806, frame());

    @AutoClose
    private final TestNode node = node(WAITING);

    private final P4Controllers controllers = node.testbed.node.tables.p4.controllers;
    private final List<byte[]> packets = new ArrayList<>();
    private final List<String> news = new ArrayList<>();

    @Override
    public void digest(long deviceId, P4Object.Digest digest, List<BigInteger> values) {
        news.add(deviceId + " " + values);
    }

    @Override
    public void idle(long deviceId, P4Object.Table table, P4Setting.Entry entry) {
        news.add(deviceId + " " + table.name() + " " + entry.metadata());
    }

    @Override
    public boolean packetIn(long deviceId, byte[] frame) {
        return deviceId == DEVICE_ID && packets.add(frame);
    }

    /** The program's header for the controller has a port in its top nine bits. */
    private static byte[] withPort(int port, byte[] frame) {
        return ByteBuffer.allocate(Short.BYTES + frame.length)
                .putShort((short) (port << 7))
                .put(frame)
                .array();
    }

    @Test
    void shouldDropUntilItHasAProgramAndKeepItsPortsThen() {
        assertThat(exits(node, frame())).isEmpty();
        assertThat(node.drops()).isEqualTo(Map.of("p4-drop", 1L));
        assertThat(node.show("p4").getFirst()).containsEntry("architecture", "none");
        assertThat(node.ctl("show config")).contains(WAITING).doesNotContain("p4 load");

        ctl(node, LOAD + "p4 table add sw routes key 198.51.100.0/24 action forward data 2 02:00:00:00:00:02");

        assertThat(exits(node, frame())).containsExactly("eth1");
        assertThat(node.ctl("show p4")).startsWith("p4 sw v1model ").contains("device-id 18446744073709551615");
        node.console.changes.rollBack("test", 1);
        assertThat(exits(node, frame())).isEmpty();
    }

    @Test
    void shouldExchangePacketsAndCountThoseThatNobodyTakes() {
        ctl(node, LOAD);
        assertThat(exits(node, ARP)).isEmpty();
        controllers.add(this);
        assertThat(exits(node, ARP)).isEmpty();
        assertThat(packets).containsExactly(withPort(1, ARP));

        assertThat(controllers.packetOut(DEVICE_ID, withPort(2, ARP))).isTrue();
        assertThat(node.settle()).containsExactly(TestNode.Sent.of("eth1", ARP));
        assertThat(controllers.packetOut(DEVICE_ID, new byte[100_000])).isTrue();
        assertThat(node.settle()).isEmpty();

        assertThat(node.drops()).isEqualTo(Map.of("no-room", 1L));
        assertThat(node.show("p4").getFirst())
                .containsEntry("packet_in", 1)
                .containsEntry("packet_in_lost", 1)
                .containsEntry("packet_out", 2);
        assertThatThrownBy(() -> controllers.packetOut(7, ARP)).hasMessage("no switch has device id 7");
    }

    @Test
    void shouldLimitAndCountAFloodInEitherDirection() {
        ctl(node, LOAD);
        controllers.add(this);
        IntStream.range(0, 200).forEach(_ -> exits(node, ARP));
        assertThat(packets).hasSize(128);
        assertThat(node.drops()).isEqualTo(Map.of("rate-limited", 72L));

        long taken = IntStream.range(0, 300)
                .filter(_ -> controllers.packetOut(DEVICE_ID, withPort(2, ARP)))
                .count();
        assertThat(node.settle()).hasSize((int) taken).isNotEmpty();
        assertThat(controllers.counts(DEVICE_ID)).containsEntry(P4Controllers.Count.PACKET_OUT_LOST, 300 - taken);
    }

    @Test
    void shouldTellOfDigestsAndIdleEntries() {
        controllers.add(this);
        ctl(node, LOAD);
        exits(node, frame("0.0.0.9", "198.51.100.1"));
        node.settle();
        ctl(node, "p4 replace sw " + Programs.SWITCH);
        node.ctl("p4 table add sw stations key 1 action NoAction idle-timeout 1s metadata C0de");
        node.advance(Duration.ofMillis(1500));
        node.settle();

        assertThat(news).containsExactly("-1 [9, 1]", "-1 Steer.stations c0de");
    }

    @Test
    void shouldSaveNotesAndMetadataAndDropTheNotesWithTheirProgram() {
        ctl(node, LOAD + """
                p4 table add sw routes key any action drop metadata 00ff
                p4 note set sw 'the cookie' 2a
                p4 note set sw empty ''
                """);
        String saved = node.ctl("show config");
        State again = Commands.load(new Script("", saved), Commands.Ports.IMPLIED);

        assertThat(again.p4.byDeviceId(DEVICE_ID).orElseThrow().note("the cookie"))
                .contains(new byte[] {42});
        assertThat(again.p4.of("sw").all())
                .containsExactlyElementsOf(
                        node.console.view().state.p4.of("sw").all().toList());
        ctl(node, LOAD.replace("p4 load", "p4 replace").strip() + " define CPU_PORT=255");
        assertThat(node.ctl("show config")).contains("metadata 00ff").doesNotContain("p4 note");
    }

    @Test
    void shouldClearAllButThePorts() {
        ctl(node, LOAD + "p4 table add sw routes key any action drop\np4 multicast add sw 1 ports 1");
        exits(node, frame());

        node.console.changes.apply(
                new Request("test", "batch"), state -> state.p4.of("sw").clear());

        assertThat(node.ctl("show config")).contains(WAITING).doesNotContain("p4 table", "p4 multicast");
        assertThat(node.ctl("show p4 counter sw received")).hasLineCount(1);
        assertThat(node.ctl("show p4 register sw last_sender")).hasLineCount(1);
    }

    private static P4Setting.Entry entry(String table, long key, int bits, Target target) {
        Match match = new Match.Masked(BigInteger.valueOf(key), Masks.ones(bits));
        return new P4Setting.Entry(table, new EntryKey(List.of(match), 0), target, Duration.ZERO);
    }

    @Test
    void shouldCommitTheRestOfABatchAndGiveEachRefusalsReason() {
        ctl(node, "p4 load sw " + Programs.SWITCH + """

                p4 member add sw uplinks 1 action NoAction
                p4 table add sw balance key 6 member 1
                """);
        Target flood = new Target.Call(new P4Object.ActionCall(2, List.of(BigInteger.ONE)));
        List<Consumer<P4Edits>> updates = new ArrayList<>();
        for (long station : List.of(1L, 1L, 2L, 3L, 4L, 5L)) {
            updates.add(edits -> edits.entry(P4Edits.Verb.ADD, entry("Steer.stations", station, 48, flood)));
        }
        updates.add(edits -> edits.entry(P4Edits.Verb.UPDATE, entry("Steer.balance", 6, 8, new Target.Member(2))));
        updates.add(edits -> edits.deleteMember("Steer.uplinks", 1));
        updates.add(
                edits -> edits.deleteEntry("Leave.acl", entry("", 7, 32, flood).key()));
        updates.add(edits -> edits.rates("Steer.port_rate", 8, null));
        updates.add(edits -> edits.multicast(P4Edits.Verb.ADD, new P4Setting.Multicast(0, List.of())));
        List<Reason> reasons = new ArrayList<>();

        node.console.changes.apply(
                new Request("test", "batch"),
                state -> updates.forEach(update -> {
                    try {
                        update.accept(new P4Edits(state.p4.of("sw")));
                    } catch (Refusal refusal) {
                        reasons.add(refusal.reason);
                    }
                }));

        assertThat(reasons)
                .containsExactly(
                        Reason.EXISTS,
                        Reason.FULL,
                        Reason.ABSENT,
                        Reason.IN_USE,
                        Reason.CONSTANT,
                        Reason.OUT_OF_RANGE,
                        Reason.INVALID);
        assertThat(node.console.changes.commits().getFirst().summary()).isEqualTo("added 4 P4 entries");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            p4 switch other device-id 18446744073709551615  ~ sw has device id
            p4 switch sw device-id -1                       ~ up to 64 bits
            p4 switch sw device-id none                     ~ has a port to its controller
            p4 port add sw 9 controller                     ~ leads to the controller already
            p4 port add sw cpu dev eth2                     ~ from 0 to 510
            p4 multicast add sw 1 ports 511                 ~ from 0 to 510
            p4 table add sw routes key any action drop metadata abc ~ two hexadecimal digits
            """)
    void shouldRefuseAndNameTheCause(String command, String cause) {
        ctl(node, LOAD);
        assertThatThrownBy(() -> node.ctl(command)).hasMessageContaining(cause);
    }
}
