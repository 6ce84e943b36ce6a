# Measures DPDK's testpmd on the same kind of links as quick.yaml, for comparison. Start testpmd first:
#   dpdk-testpmd -l 0,1 --no-huge -m 512 --no-pci --no-shconf \
#     --vdev net_memif0,role=server,socket=/tmp/in.sock,socket-abstract=no \
#     --vdev net_memif1,role=server,socket=/tmp/out.sock,socket-abstract=no -- --total-num-mbufs 16384
behaviours: End
trial: 200ms
latency_trial: 400ms
warm_up: 1s
repeats: 2
precision: 3%
max_trials: 7
generator:
  ports: [memif /tmp/in.sock client, memif /tmp/out.sock client]
device:
  external: testpmd
