package dev.gatun.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Samples of some gauges over a soak, and whether any of them keeps growing. */
public final class Growth {
    private final List<Gauge> gauges;
    private final List<double[]> samples = new ArrayList<>();

    /** The median of the last third may lie {@code slack} above that of an earlier one. */
    public record Gauge(String name, String unit, double slack) {}

    /** The part of the run that the last third is compared with. */
    public enum Third {
        FIRST,
        MIDDLE
    }

    public Growth(Gauge... gauges) {
        this.gauges = List.of(gauges);
    }

    /** Takes a value for each gauge, and returns them as text. */
    public String add(double... sample) {
        samples.add(sample);
        StringJoiner text = new StringJoiner(", ");
        for (int i = 0; i < gauges.size(); i++) {
            text.add("%s %.1f%s".formatted(gauges.get(i).name, sample[i], gauges.get(i).unit));
        }
        return text.toString();
    }

    /** Returns what it has compared. */
    public String checkFlatSince(Third earlier, int leastSamples) {
        if (samples.size() < leastSamples) {
            return "too short to judge whether anything accumulates";
        }
        int third = samples.size() / 3;
        int start = earlier == Third.FIRST ? 0 : third;
        StringBuilder verdict = new StringBuilder("nothing accumulates; medians of the %s and last third:"
                .formatted(earlier == Third.FIRST ? "first" : "middle"));
        for (int i = 0; i < gauges.size(); i++) {
            Gauge gauge = gauges.get(i);
            double before = median(samples.subList(start, start + third), i);
            double last = median(samples.subList(samples.size() - third, samples.size()), i);
            assertThat(last).as(gauge.name).isLessThanOrEqualTo(before + gauge.slack);
            verdict.append("%n  %s %.1f, %.1f%s".formatted(gauge.name, before, last, gauge.unit));
        }
        return verdict.toString();
    }

    private static double median(List<double[]> part, int gauge) {
        return part.stream().mapToDouble(sample -> sample[gauge]).sorted().toArray()[part.size() / 2];
    }
}
