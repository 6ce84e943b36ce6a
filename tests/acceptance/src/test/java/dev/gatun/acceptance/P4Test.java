package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.libc.Affinity;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class P4Test {
    @AutoClose
    private final Site site = new Site();

    @Test
    void aUbpfProgramIsLoadedSwappedTracedAndFedUnderTraffic() throws Exception {
        site.write("guard.p4", """
                #include <core.p4>
                #include <ubpf_model.p4>
                header Front { bit<96> macs; bit<16> kind; bit<4> version; bit<8> class; bit<52> rest; bit<128> src; }
                struct Headers { Front front; }
                struct Meta {}
                parser P(packet_in p, out Headers h, inout Meta m, inout standard_metadata s) {
                    state start { p.extract(h.front); transition accept; }
                }
                control Guard(inout Headers h, inout Meta m, inout standard_metadata s) {
                    action block() { mark_to_drop(); }
                    table sources { key = { h.front.src: lpm; } actions = { block; } }
                    apply {
                        if (h.front.kind == 0x86dd && sources.apply().miss) { h.front.class = VERSION * 4; }
                    }
                }
                control D(packet_out p, in Headers h) { apply { p.emit(h); } }
                ubpf(P(), Guard(), D()) main;
                """);
        Line line = Line.on(site);
        Gatun gatun = line.forward("");
        Child flow = line.alice().traffic("echo", Line.BOB, Integer.MAX_VALUE).awaitText("flowing");
        gatun.ctl("p4 load guard guard.p4 define VERSION=0").exits(0);
        gatun.ctl("chain attach guard dev a ingress").exits(0);
        for (int version = 1; version <= 3; version++) {
            gatun.ctl("p4 replace guard guard.p4 define VERSION=" + version).exits(0);
        }
        assertThat(gatun.ctl("p4 replace guard guard.p4").exits(2).err()).contains("guard.p4:13:", "VERSION");
        assertThat(gatun.ctl("trace 4 port a").output()).contains("state start", "table Guard.sources hit  -> 0");
        assertThat(flow.isAlive()).as(flow.err()).isTrue();
        flow.signal("TERM").output();

        gatun.ctl("p4 table add guard sources key " + Line.ALICE + "/128 action block")
                .exits(0);
        line.alice().shell("ping -c 1 -W 1 " + Line.BOB).exits(1);
        gatun.ctl("save saved.conf").exits(0);
        assertThat(gatun.stop().number("drops/p4-drop")).isPositive();

        site.local.run("rm guard.p4");
        Gatun again = line.router().forward("again", Files.readString(site.file("saved.conf")));
        assertThat(again.ask("show p4 table guard sources")).contains(Line.ALICE);
        again.ask("p4 table flush guard sources");
        line.alice().pingOnce(Line.BOB);
        again.stop();
    }

    @Test
    void theExampleSwitchLearnsAndKeepsItsStationsThroughATakeOver() throws Exception {
        site.withQuickStarts();
        Line line = Line.on(site);
        line.bob().run("ip addr add 2001:db8:a::3/64 dev eth0 nodad");
        Gatun gatun = line.router().forward("switch", """
                port add a af_packet a
                port add b af_packet b
                p4 load bridge %s/examples/p4/l2_switch.p4
                p4 port add bridge 1 dev a
                p4 port add bridge 2 dev b
                p4 multicast add bridge 1 ports 1 2
                """.formatted(Site.ROOT));
        line.alice().pingOnce("2001:db8:a::3");
        assertThat(gatun.ask("show p4 digest bridge learned")).contains("port 1", "port 2");

        // Without its group the switch floods nothing, so only what it has learned gets through.
        gatun.ask("p4 multicast del bridge 1");
        Gatun next = line.router().takeOver(gatun);
        gatun.process().exits(0);
        line.alice().pingOnce("2001:db8:a::3");
        next.stop();
    }

    @Test
    void aV1modelSwitchOnTwoWorkersCopiesPacketsAndIsTakenOverWithAllThatItHolds() throws Exception {
        List<Integer> cores = Affinity.allowedCores();
        assumeTrue(cores.size() > 1, "needs two cores");
        site.write("copier.p4", """
                #include <v1model.p4>
                struct Headers {}
                struct Meta {}
                parser P(packet_in p, out Headers h, inout Meta m, inout standard_metadata_t s) {
                    state start { transition accept; }
                }
                control Nothing(inout Headers h, inout Meta m) { apply {} }
                control In(inout Headers h, inout Meta m, inout standard_metadata_t s) {
                    action flood(bit<16> group) { s.mcast_grp = group; clone(CloneType.I2E, 5); }
                    table ports { key = { s.ingress_port: exact; } actions = { flood; } }
                    apply { ports.apply(); }
                }
                control Out(inout Headers h, inout Meta m, inout standard_metadata_t s) {
                    counter(512, CounterType.packets) copies;
                    apply {
                        copies.count((bit<32>) s.egress_port);
                        if (s.egress_port == s.ingress_port) { mark_to_drop(s); }
                    }
                }
                control D(packet_out p, in Headers h) { apply {} }
                V1Switch(P(), Nothing(), In(), Out(), Nothing(), D()) main;
                """);
        site.write("commands.txt", """
                mc_mgrp_create 1
                mc_node_create 0 1 2
                mc_node_associate 1 0
                mirroring_add 5 255
                table_add ports flood 1 => 1
                table_add ports flood 2 => 1
                """);
        Line line = Line.on(site);
        String bob = "2001:db8:a::3";
        line.bob().run("ip addr add " + bob + "/64 dev eth0 nodad");
        Gatun gatun = line.router().forward("switch", """
                set workers %d,%d
                port add a af_packet a
                port add b af_packet b
                p4 switch sw device-id 7
                p4 port add sw 1 dev a
                p4 port add sw 2 dev b
                p4 port add sw 255 controller
                p4 switch waiting device-id 8
                """.formatted(cores.get(0), cores.get(1)));
        gatun.ctl("p4 load sw copier.p4").exits(0);
        gatun.ctl("p4 import sw commands.txt").exits(0);
        line.alice().echo(bob, 200);
        String saved = gatun.ask("show config");
        long unheard = gatun.show("p4 sw").number("0/packet_in_lost");

        Gatun next = line.router().takeOver(gatun);
        gatun.process().exits(0);
        assertThat(next.show("p4 sw").number("0/packet_in_lost")).isPositive().isGreaterThanOrEqualTo(unheard);
        line.alice().echo(bob, 200);

        assertThat(next.ask("show config")).isEqualTo(saved);
        assertThat(next.show("p4 counter sw copies index 255").number("entries/0/packets"))
                .isGreaterThanOrEqualTo(800);
        next.stop();
    }
}
