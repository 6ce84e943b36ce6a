package dev.gatun.acceptance.harness;

import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** One test's folder, processes and network namespaces. Closing it removes them all. */
public final class Site implements AutoCloseable {
    public static final Path ROOT = Path.of(System.getProperty("gatun.root"));
    public static final String GATUN = ROOT.resolve("bin/gatun").toString();
    private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");
    private static final AtomicInteger SERIAL = new AtomicInteger();

    /** This machine's own namespace, for what needs no interface. */
    public final Host local = new Host(this, List.of());

    private final Path folder;
    private final Deque<Child> children = new ArrayDeque<>();
    private final List<String> namespaces = new ArrayList<>();
    private List<String> prefix = List.of();

    public Site() {
        try {
            folder = Files.createTempDirectory("gatun-test");
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** For tests of what a forwarder is told and tells, with little traffic. It holds for the processes that follow. */
    public Site withQuickStarts() {
        prefix = List.of("env", "GATUN_JAVA_OPTS=" + QuickStarts.OPTIONS);
        return this;
    }

    public static void assumeRoot() {
        assumeTrue(IS_ROOT, "needs root");
        assumeFalse(Boolean.getBoolean("gatun.skipRootTests"), "needs root, so it is left to make test");
    }

    /** Processes start in this folder, so they may use the bare name. */
    public Path file(String name) {
        return folder.resolve(name);
    }

    public Path write(String name, String text) throws IOException {
        return Files.writeString(file(name), text);
    }

    Child start(List<String> command) throws IOException {
        children.push(new Child(Stream.concat(prefix.stream(), command.stream()).toList(), folder));
        return children.getFirst();
    }

    /** A namespace whose kernel is a host. */
    public Host host() throws Exception {
        return namespace("accept_dad=0");
    }

    /** A namespace whose kernel keeps quiet, because its interfaces are for Gatun. */
    public Host router() throws Exception {
        return namespace("disable_ipv6=1");
    }

    /** A namespace that something else has made, and will remove. */
    public Host enter(String namespaceFile) {
        return new Host(this, List.of("nsenter", "--net=" + namespaceFile));
    }

    private Host namespace(String setting) throws Exception {
        assumeRoot();
        String name = "gatun-test-" + ProcessHandle.current().pid() + "-" + SERIAL.incrementAndGet();
        local.run("ip netns add " + name);
        namespaces.add(name);
        Host host = new Host(this, List.of("ip", "netns", "exec", name));
        host.run("sysctl -w net.ipv6.conf.default." + setting);
        return host;
    }

    /** Runs a copy of Gatun with no privilege, because the checkout may be out of that user's reach. */
    public Child unprivileged(String arguments) throws Exception {
        local.start("cp", "-r", ROOT + "/bin", ROOT + "/scripts", ".").exits(0);
        local.run("mkdir -p target examples");
        local.start("cp", "-r", ROOT + "/target/lib", "target").exits(0);
        local.start("cp", "-r", ROOT + "/examples/p4", "examples").exits(0);
        if (!IS_ROOT) {
            return local.shell("exec bin/gatun " + arguments);
        }
        local.run("chown -R nobody .");
        return local.shell("exec setpriv --reuid nobody --regid nogroup --clear-groups bin/gatun " + arguments);
    }

    @Override
    public void close() throws IOException {
        children.forEach(Child::close);
        for (String name : namespaces) {
            new ProcessBuilder("ip", "netns", "delete", name).start().onExit().join();
        }
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.toList().reversed()) {
                Files.delete(file);
            }
        }
    }
}
