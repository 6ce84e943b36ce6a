# Measures Gatun's router alone, P4 switches that replace it, and ubpf programs that run inside it.
behaviours: [IPv4, End]
flows: 1000
programs:
  wire:
    file: ../p4/l2fwd.p4
    behaviours: IPv6
    ports: [0, 1]
  router:
    file: ../p4/basic_router.p4
    behaviours: IPv4
    ports: [1, 2]
    commands: p4 table add router routes key 198.19.0.0/24 action forward data 2 $RECEIVER_MAC
  srv6:
    file: ../p4/srv6_end.p4
    behaviours: End
    ports: [1, 2]
    commands: |
      p4 table add srv6 sids key fc00:1::1/128 action end
      p4 table add srv6 routes key fc00:2::/32 action to_next_hop data 2 $OUT_MAC $RECEIVER_MAC
  limiter:
    file: ../p4/rate_limiter.p4
    behaviours: IPv4
    # The rate is one byte each picosecond, so the limiter drops nothing.
    commands: p4 table add limiter customers key 198.18.0.0/24 action limit data 1 1 16000000
  nat:
    file: ../p4/nat.p4
    behaviours: IPv4
    commands: p4 table add nat rules key 198.18.0.0/24 any action outbound data 198.18.1.100
