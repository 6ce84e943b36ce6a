package dev.gatun.network.plan;

import dev.gatun.network.file.Path;
import dev.gatun.network.file.Site;
import java.util.List;

/**
 * One direction of a path.
 *
 * @param candidates the main one, and then the backup if there is one
 */
public record Flow(Path path, Direction direction, Site from, Site to, List<Candidate> candidates) {
    public enum Direction {
        FORWARD,
        REVERSE
    }

    /** The name of its policy on the ingress, such as {@code web.forward}. */
    public String policy() {
        return Names.policy(path, direction);
    }

    public String ingress() {
        return from.node();
    }
}
