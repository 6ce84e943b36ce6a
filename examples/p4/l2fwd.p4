// PSA: the simplest switch. It joins ports 0 and 1, 2 and 3 and so on, and reads no header.
#include <core.p4>
#include <psa.p4>
#include "include/no_egress.p4"

parser Parse(packet_in packet, out none_t hdr, inout none_t meta, in psa_ingress_parser_input_metadata_t istd,
             in none_t resubmit, in none_t recirculate) {
    state start {
        transition accept;
    }
}

control Wire(inout none_t hdr, inout none_t meta, in psa_ingress_input_metadata_t istd,
             inout psa_ingress_output_metadata_t ostd) {
    action to_partner() {
        send_to_port(ostd, (PortId_t) ((PortIdUint_t) istd.ingress_port ^ 1));
    }

    action drop() {}

    // It has no keys, so its default action decides for all frames.
    table mode {
        actions = { to_partner; drop; }
        default_action = to_partner;
    }

    apply {
        mode.apply();
    }
}

control Deparse(packet_out packet, out none_t clone, out none_t resubmit, out none_t normal, inout none_t hdr,
                in none_t meta, in psa_ingress_output_metadata_t istd) {
    apply {
        packet.emit(hdr);
    }
}

PSA_Switch(IngressPipeline(Parse(), Wire(), Deparse()), PacketReplicationEngine(), no_egress, BufferingQueueingEngine()) main;
