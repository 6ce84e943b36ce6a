package dev.gatun.state;

import dev.gatun.tables.Device;
import dev.gatun.text.Refusal;
import java.util.BitSet;
import java.util.stream.Stream;

/** Gives ports the numbers by which workers know them. A number stays with its port for as long as that is open. */
public final class PortNumbers {
    private final State state;

    PortNumbers(State state) {
        this.state = state;
    }

    /** The caller adds its device. */
    public void add(String name, PortSpec.Kind kind, String target, int queues) {
        PortSpec port = new PortSpec(name, 0, kind, target, queues, PortSpec.Tenancy.AUTOMATIC);
        for (PortSpec other : state.ports.all().values()) {
            if (kind != PortSpec.Kind.IMPLIED && other.resource().equals(port.resource())) {
                throw new Refusal("port " + other.name() + " already uses " + Refusal.quote(target));
            }
        }
        PortOwners.check(port, state.ports.all().values());
        state.ports.put(name, port.withNumber(take(taken(), port)));
    }

    /** With those of the ports that this batch removes, which are open until it has been applied. */
    private BitSet taken() {
        BitSet taken = new BitSet();
        Stream.concat(
                        state.ports.all().values().stream(),
                        state.ports.changed().stream().flatMap(name -> Stream.ofNullable(state.ports.committed(name))))
                .forEach(port -> taken.set(port.number()));
        return taken;
    }

    private static int take(BitSet taken, PortSpec port) {
        int first = port.isSocket() ? Device.FIRST_SOCKET_PORT : 0;
        int number = taken.nextClearBit(first);
        (port.isSocket() ? Limit.VETHS : Limit.PORTS).check(number - first + 1L);
        taken.set(number);
        return number;
    }

    /** Numbers the ports of a configuration that is to replace this state, so that those in both stay as they are. */
    public void carryOver(State wanted) {
        BitSet taken = taken();
        for (PortSpec port : wanted.portList()) {
            PortSpec open = state.ports.get(port.name());
            boolean same = open != null
                    && open.equals(port.withNumber(open.number()))
                    && state.containers.has(port.name()) == wanted.containers.has(port.name());
            wanted.ports.put(port.name(), same ? open : port.withNumber(take(taken, port)));
        }
    }
}
