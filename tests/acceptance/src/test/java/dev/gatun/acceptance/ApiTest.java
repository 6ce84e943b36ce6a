package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Controller;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.libc.Affinity;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Debian's Python gRPC drives the built program. */
class ApiTest {
    private static final String NODE = """
            ip link set core up
            ip addr add fd00::HERE/64 dev core
            ip addr add 2001:db8:HERE::1/128 dev lo
            """;
    private static final String TLS = " --api-cert server.pem --api-key server.key --api-client-ca ca.pem";

    private final Site site = new Site().withQuickStarts();

    @AfterEach
    void cleanUp() throws IOException {
        site.close();
    }

    private static void succeeds(Controller controller, String method, String request) throws Exception {
        assertThat(controller.call(method, request).value()).isEqualTo(Map.of());
    }

    /** West's STAMP probes take the path to east's behaviour, and are the flow whose loss is measured. */
    @Test
    void aControllerBuildsAPathBetweenTwoNodesAndMeasuresIt() throws Exception {
        // As a killed forwarder leaves it.
        ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                .bind(UnixDomainSocketAddress.of(site.file("api.sock")))
                .close();
        Gatun eastNode =
                site.local.forward("east", "port add core memif memif.sock\n" + NODE.replace("HERE", "b"), "--api 0");
        Gatun westNode = site.local.forward(
                "west", "port add core memif memif.sock client\n" + NODE.replace("HERE", "a"), "--api unix:api.sock");
        Controller east = Controller.of(eastNode);
        Controller west = Controller.of(westNode);
        assertThat(eastNode.process().out()).contains("API at 127.0.0.1:");
        assertThat(Files.getPosixFilePermissions(site.file("api.sock")))
                .isEqualTo(PosixFilePermissions.fromString("rw-rw----"));
        assertThat(west.call("Health", "").text("serving")).isEqualTo("true");
        for (String version : List.of("v1", "v1alpha")) {
            assertThat(west.call("Reflection", version).text("services"))
                    .contains("srv6_manager.SRv6Manager", "gatun.v1.Gatun", "grpc.health.v1.Health");
        }

        Child results = west.start("StreamResults", "");
        assertThat(east.call("Apply", "commands: 'route add ::/0 via fd00::a\\nstamp reflector'")
                        .number("applied"))
                .isEqualTo(2);
        assertThat(west.call("Apply", "commands: 'route add fc00::/16 via fd00::b'")
                        .number("applied"))
                .isEqualTo(1);
        succeeds(east, "Create", """
                srv6_behavior_request {
                  behaviors {segment: 'fc00::100' action: 'End.DT6' lookup_table: 255}
                  behaviors {segment: 'fc00::200' action: 'End.OP'}
                }""");
        String path = "srv6_path_request {paths {destination: '2001:db8:b::/64' sr_path {segment: '%s'}}}";
        succeeds(west, "Create", path.formatted("fc00::99"));
        succeeds(west, "Update", path.formatted("fc00::100"));
        assertThat(west.call("Get", "srv6_path_request {}").text("paths/0/sr_path/0/segment"))
                .isEqualTo("fc00::100");
        succeeds(east, "StartLoss", "name: 'web' segments: 'fc00::100' point: EGRESS");
        succeeds(west, "StartLoss", "name: 'web' segments: 'fc00::100' point: INGRESS query: 'fc00::200'");
        succeeds(west, "StartDelay", "name: 'web' reflector: '2001:db8:b::1' source: '2001:db8:a::1'");

        await(
                "a block with no loss",
                () -> results.out()
                        .lines()
                        .anyMatch(line -> line.matches(".*\"sent\": (\"\\d+\"), \"received\": \\1}.*")));
        results.awaitText("rtt_p50_ns");
        assertThat(Json.parse(east.call("Show", "words: 'stats'").text("json")).number("sids/0/packets"))
                .isPositive();
        assertApiThreadsAreOffTheWorkersCore(westNode);

        String before = westNode.ask("show config");
        assertThat(west.call("Create", path.formatted("fc00::1")).text("status"))
                .isEqualTo("STATUS_FILE_EXISTS");
        Json refused = west.call("Apply", "commands: 'stamp del web\\nroute add a::/64 dev cor'");
        assertThat(refused.text("error")).isEqualTo("INVALID_ARGUMENT");
        assertThat(refused.text("details")).startsWith("commands:2: unknown device \"cor\"");
        assertThat(westNode.ask("show config")).isEqualTo(before);

        succeeds(west, "StopDelay", "name: 'web'");
        succeeds(west, "StopLoss", "name: 'web'");
        succeeds(west, "Remove", path.formatted(""));
        assertThat(westNode.ask("show config")).doesNotContain("web", "seg6");
        westNode.stop();
        assertThat(results.output()).contains("UNAVAILABLE", "starting or stopping");
        assertThat(site.file("api.sock")).doesNotExist();
        assertThat(westNode.process().err()).doesNotContain("WARNING", "Exception");
        eastNode.stop();
    }

    private void assertApiThreadsAreOffTheWorkersCore(Gatun gatun) throws Exception {
        List<Integer> cores = Affinity.allowedCores();
        List<String> allowed = site.local
                .run("for task in /proc/" + gatun.process().pid() + "/task/*; do"
                        + " if grep -qs ^api- $task/comm; then grep Cpus_allowed_list $task/status; fi; done")
                .lines()
                .toList();
        assertThat(allowed).isNotEmpty();
        if (cores.size() > 1) {
            assertThat(allowed).allMatch(line -> line.matches(".*\\D" + cores.get(cores.size() - 2)));
        }
    }

    /** {@code client} is of the authority {@code ca}, and {@code stranger} of another with the same name. */
    private void makeCertificates() throws Exception {
        site.local.run("""
                new() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -keyout $1.key -out $1.pem "${@:2}"; }
                leaf() { new $1 -subj /CN=$1 -CA $2.pem -CAkey $2.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1; }
                new ca -subj /CN=ca
                new other -subj /CN=ca
                leaf server ca
                leaf client ca
                leaf stranger other
                """);
    }

    @Test
    void onlyAClientWithAValidCertificateGetsIn() throws Exception {
        makeCertificates();
        Gatun gatun = Offline.forward(site, "", "--api 0" + TLS);
        String before = gatun.ask("show config");
        String change = "commands: 'stamp reflector'";

        for (Controller refused : List.of(
                Controller.of(gatun),
                Controller.of(gatun, "--ca", "ca.pem"),
                Controller.of(gatun, "--ca", "ca.pem", "--identity", "stranger"))) {
            assertThat(refused.call("Apply", change).text("error")).isEqualTo("UNAVAILABLE");
        }

        assertThat(gatun.ask("show config")).isEqualTo(before);
        assertThat(Controller.of(gatun, "--ca", "ca.pem", "--identity", "client")
                        .call("Apply", change)
                        .number("applied"))
                .isEqualTo(1);
        assertThat(gatun.ask("show config")).contains("stamp reflector");
        gatun.stop();
        assertThat(gatun.process().err()).doesNotContain("WARNING", "Exception");
    }

    @Test
    void wrongFlagsAreRefusedByName() throws Exception {
        makeCertificates();
        site.write("a.conf", Offline.CONFIG);
        assertRefused("--api 192.0.2.1:50051", 2, "192.0.2.1:50051 is not on the loopback, so it needs mutual TLS");
        assertRefused("--api 0 --api-cert server.pem --api-key server.key", 2, "mutual TLS needs all of");
        assertRefused(
                "--api 0" + TLS.replace("server.key", "client.key"),
                2,
                "client.key: this is not the key of server.pem");
        assertRefused(
                "--api 0" + TLS.replace("server.key", "a.conf"), 2, "a.conf: this is not an unencrypted RSA or EC key");
        assertRefused("--api 0" + TLS.replace("ca.pem", "ca.key"), 2, "ca.key: this is not a PEM certificate");
        assertRefused("--api unix:a.conf", 1, "cannot serve the API on unix:a.conf: a file is in the way");
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertRefused(
                    "--api " + taken.getLocalPort(), 1, "Address already in use; choose another address with --api");
        }
    }

    private void assertRefused(String flags, int status, String cause) throws Exception {
        assertThat(site.local
                        .gatun("run a.conf --socket a.sock " + flags)
                        .exits(status)
                        .err())
                .contains(cause)
                .hasLineCount(1);
    }

    @Test
    void nothingOfGrpcLoadsWhileTheApiIsOff() throws Exception {
        Offline.writeInput(site, Offline.FRAME);
        site.write("a.conf", Offline.CONFIG);

        site.local.run(
                "GATUN_JAVA_OPTS=-Xlog:class+load:file=classes \"$0\" run a.conf --socket a.sock --duration 10ms");

        assertThat(site.file("classes"))
                .content()
                .contains("dev.gatun.run.Forwarder")
                .doesNotContain(" io.grpc.", " io.netty.", " com.google.");
    }
}
