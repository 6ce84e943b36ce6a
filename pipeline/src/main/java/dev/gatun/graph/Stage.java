package dev.gatun.graph;

import dev.gatun.tables.Action;

/**
 * The stages of the graph. Of those that have packets waiting, the first in this order runs. So the packets of a mixed
 * burst catch up with each other before the stages that they share.
 */
public enum Stage {
    REJECT(Kind.ROUTE),
    INGRESS_CHAIN(Kind.COMMON),
    SWITCH(Kind.COMMON),
    SWITCH_COPY(Kind.COMMON),
    PACKET_OUT(Kind.COMMON),
    RECEIVE(Kind.COMMON),
    DEVICE_CHAIN(Kind.COMMON),
    GUARD(Kind.FILTER),
    FRAME_ENCAPSULATION(Kind.FRAME_TUNNEL),
    FRAME_RETURN(Kind.FRAME_TUNNEL),
    CHECK(Kind.COMMON),
    STEER(Kind.COMMON),
    NEXTHOP_OBJECT(Kind.ROUTE),
    ATTRIBUTES(Kind.ROUTE),
    CHAINED_SID(Kind.ROUTE),
    NEXT_CSID(Kind.SID),
    END(Kind.SID),
    END_FLAVOURED(Kind.SID),
    DECAPSULATION(Kind.SID),

    SERVICE(Kind.SID),
    STATIC_PROXY(Kind.SID),
    MASQUERADING_PROXY(Kind.SID),
    RESOLVER(Kind.SID),
    BINDING_INSERTION(Kind.TUNNEL_SID),
    POLICY(Kind.ROUTE),
    SERVICE_RETURN(Kind.ROUTE),
    ENCAPSULATION(Kind.TUNNEL),
    INSERTION(Kind.TUNNEL),
    DYNAMIC_RETURN(Kind.TUNNEL),
    STATIC_RETURN(Kind.TUNNEL),
    MASQUERADING_RETURN(Kind.ROUTE),
    VRF(Kind.ROUTE),
    UNDERLAY(Kind.COMMON),
    LOOKUP(Kind.COMMON),
    TABLE(Kind.ROUTE),
    ATTACHED_TABLE(Kind.ROUTE),
    ADJACENCY(Kind.ROUTE),
    // After the lookups, these punt a flow's packets in the order of their arrival, whichever way each came.
    OAM(Kind.SID),
    LOCAL(Kind.ROUTE),
    TO_KERNEL(Kind.ROUTE),
    BALANCE(Kind.ROUTE),
    /** So late, it learns from a burst's packets in the order of their arrival, whichever way each came. */
    DYNAMIC_PROXY(Kind.SID),
    CONNECTED(Kind.ROUTE),
    REWRITE(Kind.ROUTE),
    SEND(Kind.COMMON);

    static final Stage[] ALL = values();

    final Kind kind;

    /** What the {@link Graph} does around a stage. */
    enum Kind {
        /** Has no record, and is the same for all packets. */
        COMMON,
        /** Lets a frame through or drops it. */
        FILTER,
        /** Shows in a trace, and is a step towards the limit on loops. */
        ROUTE,
        /** A route that has counters, and takes only IPv6 from inside the SR domain. */
        SID,
        /** A route that has counters, and adds headers which a later refusal must take off again. */
        TUNNEL,
        TUNNEL_SID,
        /** A tunnel for whole frames. */
        FRAME_TUNNEL;

        boolean isSid() {
            return this == SID || this == TUNNEL_SID;
        }

        boolean isTunnel() {
            return this == TUNNEL || this == TUNNEL_SID || this == FRAME_TUNNEL;
        }
    }

    Stage(Kind kind) {
        this.kind = kind;
    }

    public boolean isSid() {
        return kind.isSid();
    }

    /** Whether a frame meets it on its way to its first lookup. */
    public boolean comesBeforeRoutes() {
        return this != REJECT && compareTo(STEER) <= 0;
    }

    boolean isCounted() {
        return kind.isSid() || kind.isTunnel();
    }

    /** The action that sends a packet here, with that record. */
    @SuppressWarnings("EnumOrdinal")
    public int action(int index) {
        return Action.of(ordinal(), index);
    }

    @SuppressWarnings("EnumOrdinal")
    public boolean takes(int action) {
        return Action.stage(action) == ordinal();
    }
}
