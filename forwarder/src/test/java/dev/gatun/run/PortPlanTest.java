package dev.gatun.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.state.State;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PortPlanTest {
    private static PortPlan plan(String config) {
        State state = Commands.load(new Script("test", config), Commands.Ports.DECLARED);
        return PortPlan.of(state.portList().getFirst(), state, 1);
    }

    @ParameterizedTest
    @CsvSource({"1460, 1460, 1460", "1400, 1460, 1460", "1400, 9000, 1500", "8000, 9000, 8000"})
    void shouldOpenANicWithAnMtuThatItTakes(int configured, int largest, int expected) {
        assertThat(plan("port add a pci 03:00.0\nip link set a mtu " + configured)
                        .nicMtu(largest))
                .isEqualTo(expected);
    }

    @Test
    void shouldNameTheMtuThatANicCanCarry() {
        assertThatThrownBy(() -> plan("port add a pci 03:00.0").nicMtu(1460))
                .hasMessageContaining("ip link set a mtu 1460");
    }

    @ParameterizedTest
    @ValueSource(strings = {"mprq_en=0", "representor=[0,2-3],Key=A", "ddp_pkg_file=/a b/$(c)#;%s\\é.pkg"})
    void shouldKeepTheDriversArgumentsAsTheyAreWritten(String arguments) {
        PortPlan plan = plan("port add a pci '0A:00.0," + arguments + "' queues 2");

        assertThat(plan.spec().pciAddress()).isEqualTo("0000:0a:00.0");
        assertThat(plan.pool(1, 1).pciAddress()).isEqualTo("0000:0a:00.0," + arguments);
        assertThat(plan("port add a " + plan.spec().driver() + " queues 2")).isEqualTo(plan);
    }

    @ParameterizedTest
    @ValueSource(strings = {"shared", "exclusive"})
    void shouldKeepTheWordOnSharingAndTakeItOnlyForANic(String word) {
        PortPlan plan = plan("port add a pci 03:00.0 queues 2 " + word);

        assertThat(plan.spec().driver()).endsWith(" " + word);
        assertThat(plan("port add a " + plan.spec().driver() + " queues 2")).isEqualTo(plan);
        assertThatThrownBy(() -> plan("port add a tap t " + word)).hasMessageContaining("only a pci port");
        assertThatThrownBy(() -> plan("port add a pci 03:00.0 shared " + word)).hasMessageContaining("one of the two");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"auto_reset=1", "auto_reset", "quanta_size=64,auto_reset=01,x=0", "auto_reset=0,auto_reset=1"})
    void shouldRefuseToLetIavfResetItself(String arguments) {
        assertThatThrownBy(() -> plan("port add a pci 03:00.0," + arguments)).hasMessageContaining("with auto_reset");
        assertThat(plan("port add a pci 03:00.0,auto_reset=0").spec().target()).endsWith("=0");
    }

    @Test
    void shouldRefuseEmptyArgumentsAndOneNicTwice() {
        assertThatThrownBy(() -> plan("port add a pci 03:00.0,")).hasMessageContaining("with arguments");
        assertThatThrownBy(() -> plan("port add a pci 03:00.0,port=0\nport add b pci 03:00.0,port=1"))
                .hasMessageContaining("port a already uses");
    }
}
