// ubpf: the edge of an MPLS network (RFC 3032). It labels IPv4 by its destination and sends it into the core. It takes
// our own label off what comes back, and passes it to the router. The core's hops count against the packet's TTL.
#include <ubpf_model.p4>
#include "include/ipv4.p4"

const bit<16> ETHERTYPE_MPLS = 0x8847;

header mpls_t {
    bit<20> label;
    bit<3> traffic_class;
    bit<1> bottom;
    bit<8> ttl;
}

struct headers_t {
    ethernet_t ethernet;
    mpls_t mpls;
    ipv4_t ip;
}

struct none_t {}

parser Parse(packet_in packet, out headers_t hdr, inout none_t meta, inout standard_metadata std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) {
            ETHERTYPE_MPLS: mpls;
            ETHERTYPE_IPV4: ipv4;
            default: accept;
        }
    }
    // Nothing names what follows the last label, but IP begins with its version.
    state mpls {
        packet.extract(hdr.mpls);
        transition select(hdr.mpls.bottom, packet.lookahead<bit<4>>()) {
            (1, 4): ipv4;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ip);
        transition accept;
    }
}

control Edge(inout headers_t hdr, inout none_t meta, inout standard_metadata std) {
    action push(bit<20> label, bit<32> port, mac_t src, mac_t dst) {
        set_ttl(hdr.ip, hdr.ip.ttl - 1);
        hdr.mpls = { label = label, traffic_class = hdr.ip.tos[7:5], bottom = 1, ttl = hdr.ip.ttl };
        hdr.ethernet = { dst, src, ETHERTYPE_MPLS };
        std.output_action = ubpf_action.REDIRECT;
        std.output_port = port;
    }

    // The router takes this hop off the TTL.
    action pop() {
        set_ttl(hdr.ip, hdr.mpls.ttl);
        hdr.mpls.setInvalid();
        hdr.ethernet.type = ETHERTYPE_IPV4;
    }

    action drop() {
        mark_to_drop();
    }

    table destinations {
        key = { hdr.ip.dst : lpm @name("dst"); }
        actions = { push; NoAction; }
        default_action = NoAction;
        size = 65536;
    }

    // A label counts only on the port that it was given out for.
    table labels {
        key = {
            std.input_port : exact @name("port");
            hdr.mpls.label : exact @name("label");
        }
        actions = { pop; drop; }
        const default_action = drop;
    }

    apply {
        if (hdr.mpls.isValid()) {
            if (hdr.ip.isValid()) {
                labels.apply();
            } else {
                drop();
            }
        } else if (hdr.ip.isValid() && hdr.ip.ttl > 1) {
            // One whose TTL runs out passes to the router, which tells the sender.
            destinations.apply();
        }
    }
}

control Deparse(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr);
    }
}

ubpf(Parse(), Edge(), Deparse()) main;
