// ubpf: a NAT. TCP and UDP from private addresses share one public address. A host keeps its own port if that is free, and
// otherwise gets one of the next three. Attach it where packets come in, on both sides.
#include "include/ipv4_filter.p4"

const bit<48> IDLE_TIME = 300 * SECOND;
const bit<16> TRIES = 4;

struct binding_t {
    bool used;
    ipv4_address_t address;
    bit<16> port;
    bit<48> last_sent;
}

bool is_live(in binding_t binding, in bit<48> now) {
    return binding.used && elapsed(binding.last_sent, now) < IDLE_TIME;
}

bool is_sender(in binding_t binding, in ipv4_packet_t v4) {
    return binding.address == v4.ip.src && binding.port == v4.ports.src;
}

// Changes one end of a packet, and the checksums that cover it.
void translate(inout ipv4_address_t address, inout bit<16> port, inout bit<16> ip_checksum, inout tcp_t tcp, inout udp_t udp,
               in ipv4_address_t new_address, in bit<16> new_port) {
    ip_checksum = csum_replace4(ip_checksum, address, new_address);
    if (tcp.isValid()) {
        tcp.checksum = csum_replace2(csum_replace4(tcp.checksum, address, new_address), port, new_port);
    } else if (udp.checksum != 0) {
        // In UDP, zero says that there is no checksum, and a sum of zero is written as ffff.
        bit<16> sum = csum_replace2(csum_replace4(udp.checksum, address, new_address), port, new_port);
        udp.checksum = sum == 0 ? 0xffff : sum;
    }
    address = new_address;
    port = new_port;
}

control Nat(inout headers_t hdr, inout none_t meta, inout standard_metadata std) {
    // By public port, with a top bit that is 1 for TCP.
    Register<binding_t, bit<17>>(131072) bindings;
    ipv4_address_t public_address = 0;

    action outbound(ipv4_address_t address) {
        public_address = address;
    }

    action inbound() {}

    // All outbound entries are to give the same address. NoAction exempts a packet.
    table rules {
        key = {
            hdr.v4.ip.src : ternary @name("src");
            hdr.v4.ip.dst : ternary @name("dst");
        }
        actions = { outbound; inbound; NoAction; }
        default_action = NoAction;
    }

    apply {
        if (is_malformed(hdr)) {
            mark_to_drop();
        }
        if (!hdr.v4.ip.isValid()) {
            return;
        }
        bit<1> is_tcp = (bit<1>) hdr.v4.tcp.isValid();
        bit<48> now = ubpf_time_get_ns();
        switch (rules.apply().action_run) {
            outbound: {
                if (!hdr.v4.ports.isValid() || is_fragment(hdr.v4.ip)) {
                    mark_to_drop();
                    return;
                }
                // The host's own binding if it has one, or else the first free port.
                bit<16> chosen = 0;
                for (bit<16> i = 0; i < TRIES; i = i + 1) {
                    bit<16> port = hdr.v4.ports.src + i;
                    binding_t other = bindings.read(is_tcp ++ port);
                    if (!is_live(other, now)) {
                        chosen = chosen == 0 ? port : chosen;
                    } else if (is_sender(other, hdr.v4)) {
                        chosen = port;
                        break;
                    }
                }
                // Another worker may have given it away meanwhile.
                bool claimed;
                @atomic {
                    binding_t owner = bindings.read(is_tcp ++ chosen);
                    claimed = chosen != 0 && (!is_live(owner, now) || is_sender(owner, hdr.v4));
                    if (claimed) {
                        bindings.write(is_tcp ++ chosen, { true, hdr.v4.ip.src, hdr.v4.ports.src, now });
                    }
                }
                if (!claimed) {
                    mark_to_drop();
                    return;
                }
                translate(hdr.v4.ip.src, hdr.v4.ports.src, hdr.v4.ip.checksum, hdr.v4.tcp, hdr.v4.udp, public_address, chosen);
            }
            inbound: {
                binding_t host = bindings.read(is_tcp ++ hdr.v4.ports.dst);
                if (!hdr.v4.ports.isValid() || is_fragment(hdr.v4.ip) || !is_live(host, now)) {
                    mark_to_drop();
                    return;
                }
                translate(hdr.v4.ip.dst, hdr.v4.ports.dst, hdr.v4.ip.checksum, hdr.v4.tcp, hdr.v4.udp, host.address, host.port);
            }
        }
    }
}

ubpf(Parse(), Nat(), Deparse()) main;
