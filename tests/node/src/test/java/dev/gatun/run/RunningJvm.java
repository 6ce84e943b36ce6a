package dev.gatun.run;

/** For a test that judges memory: what {@code gatun run} does to its JVM, besides the options. */
public final class RunningJvm {
    private RunningJvm() {}

    public static void imitate() {
        StringConstants.internForWorkers();
        HeapSize.started();
        HeapSize.follow();
    }
}
