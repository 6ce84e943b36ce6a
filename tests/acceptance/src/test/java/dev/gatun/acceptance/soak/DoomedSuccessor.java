package dev.gatun.acceptance.soak;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.Patience;
import dev.gatun.ctl.Sockets;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;

/** A real successor that is killed at an exact step. It talks to the old process through a relay, which hears each step. */
final class DoomedSuccessor {
    private DoomedSuccessor() {}

    /** The old process never hears the last word. Returns how many messages it had sent by then. */
    static int run(Host host, Gatun old, String options, String lastWord) throws Exception {
        Path relay = old.site().file("relay.sock");
        AtomicReference<SocketChannel> accepted = new AtomicReference<>();
        Child successor;
        try (ServerSocketChannel server =
                ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(relay))) {
            server.configureBlocking(false);
            successor = host.gatun("run %s.conf --socket relay.sock --take-over %s".formatted(old.name(), options));
            Patience.await("the successor's call", () -> {
                assertThat(successor.isAlive()).as(successor.err()).isTrue();
                accepted.set(server.accept());
                return accepted.get() != null;
            });
        }
        // The successor will listen there itself.
        Files.delete(relay);

        AtomicInteger messages = new AtomicInteger();
        try (SocketChannel toNew = accepted.get();
                SocketChannel toOld = Sockets.connect(old.socket())) {
            Thread.ofPlatform().daemon().start(() -> {
                try {
                    relay(toOld, toNew, _ -> {
                        messages.incrementAndGet();
                        return false;
                    });
                    toNew.shutdownOutput();
                } catch (IOException killed) {
                    // The other direction tells whether that came too soon.
                }
            });
            assertThat(relay(toNew, toOld, message -> hasType(message, lastWord)))
                    .as(
                            "the successor says %s%n%s%s",
                            lastWord, successor.err(), old.process().err())
                    .isTrue();
            successor.signal("KILL").status();
        }
        Files.deleteIfExists(relay);
        Files.deleteIfExists(old.site().file("relay.sock.lock"));
        return messages.get();
    }

    /** Returns whether it has stopped at the last message, which it keeps back. */
    private static boolean relay(SocketChannel from, SocketChannel to, Predicate<String> isLast) throws IOException {
        BufferedReader in = new BufferedReader(Channels.newReader(from, UTF_8));
        for (String message = in.readLine(); message != null; message = in.readLine()) {
            if (isLast.test(message)) {
                return true;
            }
            for (ByteBuffer bytes = UTF_8.encode(message + "\n"); bytes.hasRemaining(); ) {
                to.write(bytes);
            }
        }
        return false;
    }

    private static boolean hasType(String message, String type) {
        try {
            return Json.parse(message).text("type").equals(type);
        } catch (IOException greeting) {
            return false;
        }
    }
}
