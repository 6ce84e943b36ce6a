package dev.gatun.doctor;

import static java.util.stream.Collectors.joining;

import dev.gatun.dpdk.Installation;
import dev.gatun.report.Report;
import dev.gatun.report.Rows;
import dev.gatun.state.State;
import dev.gatun.text.Text;
import java.util.List;
import java.util.stream.Stream;

/** Every check's findings, in the order in which their fixes can be applied. */
public final class Doctor {
    private final List<Finding> findings;

    private Doctor(Needs needs, List<Finding> ofConfiguration) {
        // On another processor no other advice would help.
        findings = Installation.foreignProcessor()
                .map(refusal -> List.of(Finding.fail("processor", refusal)))
                .orElseGet(() -> Stream.of(
                                List.of(DpdkCheck.run(needs.ports())), examine(Machine.here(), needs), ofConfiguration)
                        .flatMap(List::stream)
                        .toList());
    }

    /** Looks at what any port may need. Only a missing DPDK is then a failure. */
    public static Doctor inGeneral() {
        return new Doctor(Needs.UNKNOWN, List.of());
    }

    public static Doctor forConfiguration(State state) {
        return new Doctor(
                Needs.of(state),
                Stream.of(new SharingCheck(Machine.here(), state).run(), SpreadCheck.run(state))
                        .flatMap(List::stream)
                        .toList());
    }

    static List<Finding> examine(Machine machine, Needs needs) {
        return Stream.of(
                        new HugepageCheck(machine, needs).run(),
                        new IommuCheck(machine, needs).run(),
                        new NicCheck(machine, needs).run(),
                        new DriverCheck(machine, needs).run(),
                        new CoreCheck(machine, needs).run(),
                        new PrivilegeCheck(machine, needs).run())
                .flatMap(List::stream)
                .map(finding -> needs.isKnown() ? finding : finding.atMostWarning())
                .toList();
    }

    public boolean isContent() {
        return findings.stream().noneMatch(finding -> finding.status() == Finding.Status.FAIL);
    }

    public Report report() {
        return Report.ofEach(
                Rows.in(findings),
                finding -> "%-5s %-11s %s".formatted(Text.keyword(finding.status()), finding.check(), finding.text())
                        + finding.fix().stream()
                                .map(line -> "\n" + " ".repeat(20) + line)
                                .collect(joining()),
                finding -> Report.object(
                        "check",
                        finding.check(),
                        "status",
                        Text.keyword(finding.status()),
                        "text",
                        finding.text(),
                        "fix",
                        finding.fix()));
    }
}
