// PSA: an Ethernet switch whose MAC table a controller fills. It drops frames for any other address.
#include <core.p4>
#include <psa.p4>
#include "include/headers.p4"
#include "include/no_egress.p4"

struct headers_t {
    ethernet_t ethernet;
}

parser Parse(packet_in packet, out headers_t hdr, inout none_t meta, in psa_ingress_parser_input_metadata_t istd,
             in none_t resubmit, in none_t recirculate) {
    state start {
        packet.extract(hdr.ethernet);
        transition accept;
    }
}

control Bridge(inout headers_t hdr, inout none_t meta, in psa_ingress_input_metadata_t istd,
               inout psa_ingress_output_metadata_t ostd) {
    action to_port(PortId_t port) {
        send_to_port(ostd, port);
    }

    table stations {
        key = { hdr.ethernet.dst : exact @name("mac"); }
        actions = { to_port; NoAction; }
        default_action = NoAction;
        size = 1048576;
    }

    apply {
        if (hdr.ethernet.isValid()) {
            stations.apply();
        }
    }
}

control Deparse(packet_out packet, out none_t clone, out none_t resubmit, out none_t normal, inout headers_t hdr,
                in none_t meta, in psa_ingress_output_metadata_t istd) {
    apply {
        packet.emit(hdr);
    }
}

PSA_Switch(IngressPipeline(Parse(), Bridge(), Deparse()), PacketReplicationEngine(), no_egress, BufferingQueueingEngine()) main;
