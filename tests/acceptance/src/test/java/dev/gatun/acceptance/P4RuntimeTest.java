package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Controller;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Line;
import dev.gatun.acceptance.harness.Site;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The example controller, on Debian's Python gRPC, drives the built program. */
class P4RuntimeTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    /** The hosts know no neighbour, so the ping needs the pipeline, packets in and out, and the entries that follow. */
    @Test
    void aControllerLoadsARouterAndHostsPingThroughIt() throws Exception {
        Line line = Line.on(site);
        Gatun gatun = line.router().forward("switch", """
                port add a af_packet a
                port add b af_packet b
                p4 switch s1 device-id 1
                p4 port add s1 1 dev a
                p4 port add s1 2 dev b
                p4 port add s1 510 controller
                """, "--api unix:api.sock");
        Child controller = site.local
                .start(
                        "/usr/bin/python3",
                        "-B",
                        Site.ROOT + "/examples/p4runtime/router.py",
                        "unix:api.sock",
                        "1",
                        "1=192.0.2.1/24",
                        "2=198.51.100.1/24")
                .awaitText("ready");

        // The first request only has the controller look for Bob.
        assertThat(line.alice().run("ping -c 1 -i 0.2 -w 30 " + Line.BOB4)).contains("ttl=63");

        controller.awaitText("route to 198.51.100.2 by port 2").awaitText("192.0.2.2 sends on port 1");
        assertThat(gatun.ask("show p4 table s1 routes")).contains("192.0.2.2", "198.51.100.2");
        assertThat(Controller.of(gatun).call("Reflection", "v1").text("services"))
                .contains("p4.v1.P4Runtime");
        gatun.stop();
        assertThat(controller.exits(1).err()).contains("UNAVAILABLE");
    }
}
