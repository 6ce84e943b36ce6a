package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Whatever one client of the control socket does, the others are served. */
class BadClientsTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    private static SocketChannel connect(Gatun gatun) throws IOException {
        return SocketChannel.open(UnixDomainSocketAddress.of(gatun.socket()));
    }

    private static void send(SocketChannel client, String text) throws IOException {
        Channels.newOutputStream(client).write(text.getBytes(UTF_8));
    }

    /** The first record's text. */
    private static String complaint(SocketChannel client) throws IOException {
        byte[] header = Channels.newInputStream(client).readNBytes(5);
        return new String(
                Channels.newInputStream(client)
                        .readNBytes(ByteBuffer.wrap(header).getInt(1)),
                UTF_8);
    }

    @Test
    @Timeout(300)
    void garbageAnEndlessLineAndHalfARequestGetAnError() throws Exception {
        Gatun gatun = Offline.forward(site, "");

        try (SocketChannel client = connect(gatun)) {
            send(client, "GET / HTTP/1.1\r\n\r\n\0\1\2");
            assertThat(complaint(client)).contains("this is a Gatun control socket");
        }
        try (SocketChannel client = connect(gatun)) {
            assertThatThrownBy(() -> send(client, "gatun-ctl-1 text 1 \n" + "x".repeat(16 << 20)))
                    .isInstanceOf(IOException.class);
            assertThat(complaint(client)).contains("a line is longer than");
        }
        try (SocketChannel client = connect(gatun)) {
            send(client, "gatun-ctl-1 text 500 \nip link set out down\n");
            client.shutdownOutput();
            assertThat(complaint(client)).contains("not whole");
        }

        assertThat(gatun.ask("show ports out")).contains("state UP");
        gatun.stop();
    }

    @Test
    @Timeout(300)
    void clientsThatNeverWriteOrNeverReadAreDropped() throws Exception {
        // An answer that is too long for the socket's buffer.
        Gatun gatun = Offline.forward(
                site,
                IntStream.range(0, 20_000)
                        .mapToObj("ip -6 route add fc01:%x::/32 dev out\n"::formatted)
                        .collect(joining()));
        List<SocketChannel> silent = new ArrayList<>();
        try (SocketChannel deaf = connect(gatun)) {
            send(deaf, "gatun-ctl-1 json 11 \nshow routes");
            deaf.shutdownOutput();
            assertThat(gatun.ask("health")).isEqualTo("ok\n");
            for (int i = 0; i < 100; i++) {
                silent.add(connect(gatun));
            }

            assertThat(gatun.ctl("health").output()).isEqualTo("ok\n");

            for (SocketChannel client : silent) {
                assertThat(client.read(ByteBuffer.allocate(1))).isEqualTo(-1);
            }
            await(
                    "the last client to be dropped",
                    () -> !site.local
                            .run("cat /proc/" + gatun.process().pid() + "/task/*/comm || true")
                            .contains("ctl-client"));
        } finally {
            for (SocketChannel client : silent) {
                client.close();
            }
        }
        gatun.stop();
    }
}
