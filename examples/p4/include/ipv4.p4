// The IPv4 code that the examples share. It uses no extern, so it works with both PSA and ubpf.
#ifndef IPV4_P4
#define IPV4_P4

#include <core.p4>
#include "headers.p4"

error { BadIpv4Header }

struct ipv4_packet_t {
    ipv4_t ip;
    ipv4_options_t options;
    ports_t ports;
    tcp_t tcp;
    udp_t udp;
}

parser Ipv4Parser(packet_in packet, out ipv4_packet_t v4) {
    state start {
        packet.extract(v4.ip);
        verify(v4.ip.version == 4 && v4.ip.ihl >= 5, error.BadIpv4Header);
        verify(v4.ip.length >= (bit<16>) v4.ip.ihl * 4, error.BadIpv4Header);
        transition select(v4.ip.ihl) {
            5: transport;
            default: options;
        }
    }
    state options {
        packet.extract(v4.options, ((bit<32>) v4.ip.ihl - 5) * 32);
        transition transport;
    }
    // Only the first fragment has ports.
    state transport {
        transition select(v4.ip.offset, v4.ip.protocol) {
            (0, PROTOCOL_TCP): tcp;
            (0, PROTOCOL_UDP): udp;
            default: accept;
        }
    }
    state tcp {
        packet.extract(v4.ports);
        packet.extract(v4.tcp);
        transition accept;
    }
    state udp {
        packet.extract(v4.ports);
        packet.extract(v4.udp);
        transition accept;
    }
}

bool is_fragment(in ipv4_t ip) {
    return ip.more_fragments == 1 || ip.offset != 0;
}

// The complement of a sum with its carries added back in (RFC 1071).
bit<16> to_checksum(in bit<32> sum) {
    bit<32> folded = (sum & 0xffff) + (sum >> 16);
    return ~(folded[15:0] + folded[31:16]);
}

// Mends the checksum for the one word that changes (RFC 1624), so that a damaged header stays damaged.
void set_ttl(inout ipv4_t ip, in bit<8> ttl) {
    ip.checksum = to_checksum((bit<32>) ~ip.checksum + (bit<32>) ~(ip.ttl ++ 8w0) + (bit<32>) (ttl ++ 8w0));
    ip.ttl = ttl;
}

// A tunnel's outer header, for a UDP datagram of this length.
ipv4_t udp_carrier(in ipv4_address_t src, in ipv4_address_t dst, in bit<16> udp_length) {
    ipv4_t ip = {
        version = 4, ihl = 5, tos = 0, length = 20 + udp_length,
        id = 0, reserved = 0, dont_fragment = 1, more_fragments = 0, offset = 0,
        ttl = 64, protocol = PROTOCOL_UDP, checksum = 0, src = src, dst = dst
    };
    ip.checksum = to_checksum(0x4500 + (bit<32>) ip.length + 0x4000 + (bit<32>) (ip.ttl ++ ip.protocol)
        + (src >> 16) + (src & 0xffff) + (dst >> 16) + (dst & 0xffff));
    return ip;
}

#endif
