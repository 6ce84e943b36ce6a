package dev.gatun.doctor;

import static java.util.Objects.requireNonNull;

import dev.gatun.run.HostInterface;
import dev.gatun.run.Sharing;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import java.util.List;
import java.util.stream.Stream;

/** On a NIC that keeps its kernel driver, the kernel loses no traffic unless the configuration says so. */
record SharingCheck(Machine machine, State state) {
    private static final String NAME = "sharing";

    List<Finding> run() {
        return state.portList().stream().flatMap(this::port).toList();
    }

    private Stream<Finding> port(PortSpec port) {
        HostInterface host = HostInterface.of(port, machine.root()).orElse(null);
        try {
            boolean shared = Sharing.isShared(port, state, host);
            return host == null ? Stream.empty() : Stream.of(describe(port, host, shared));
        } catch (Refusal refusal) {
            String[] causeAndRemedy = requireNonNull(refusal.getMessage()).split("; ", 2);
            return Stream.of(Finding.fail(
                    NAME,
                    causeAndRemedy[0],
                    "# " + (causeAndRemedy.length > 1 ? causeAndRemedy[1] : "remove the word shared from port add")));
        }
    }

    private static Finding describe(PortSpec port, HostInterface host, boolean shared) {
        if (shared) {
            return Finding.ok(NAME, port.name() + " shares its NIC, and " + host.name() + " keeps its own traffic");
        }
        String text = port.name() + " has the whole NIC, and " + host.name() + " receives nothing while Gatun runs";
        return host.use()
                .map(use -> Finding.warn(
                        NAME,
                        text + ", though " + use,
                        "# if the host needs it, remove the word exclusive from port add"))
                .orElseGet(() -> Finding.ok(NAME, text));
    }
}
