# A Multus network in the tenant red. A pod asks for it with the annotation k8s.v1.cni.cncf.io/networks: red.
# host-local assigns addresses on one node only. With several nodes, name a cluster-wide IPAM plugin, or leave out the config here and
# give each node a file with its own ranges in /etc/cni/multus/net.d.
apiVersion: k8s.cni.cncf.io/v1
kind: NetworkAttachmentDefinition
metadata:
  name: red
spec:
  config: |
    {
      "cniVersion": "1.0.0",
      "name": "red",
      "type": "gatun-cni",
      "socket": "/run/gatun/gatun.sock",
      "tenant": "red",
      "ipam": {
        "type": "host-local",
        "ranges": [[{"subnet": "10.1.0.0/24"}], [{"subnet": "fd10:1::/64"}]],
        "routes": [{"dst": "10.0.0.0/14"}, {"dst": "fd10::/16"}]
      }
    }
