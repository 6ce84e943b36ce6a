# Runs Gatun on each node, with the configuration under that node's name in the ConfigMap, and installs the plugin.
# The plugin runs on the node, which needs bash, iproute2, ethtool, nsenter and a C library as new as the image's.
apiVersion: v1
kind: ConfigMap
metadata:
  name: gatun
  namespace: kube-system
data:
  node-1: |
    port add core af_packet core0
    ip addr add fd00:1::2/64 dev core
    ip -6 route add default via fd00:1::1
    ip -6 route add unreachable fc00:1::/32
    tenant add red table 100 sid fc00:1::100
    ip route add fd10:2::/64 vrf red encap seg6 mode encap segs fc00:2::100 dev core
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: gatun
  namespace: kube-system
spec:
  selector:
    matchLabels: {app: gatun}
  template:
    metadata:
      labels: {app: gatun}
    spec:
      hostNetwork: true
      priorityClassName: system-node-critical
      automountServiceAccountToken: false
      initContainers:
        - name: install-plugin
          image: gatun
          imagePullPolicy: IfNotPresent
          command:
            - sh
            - -ec
            - |
              rm -rf /opt/gatun/*
              cp -rL /usr/lib/gatun/bin /usr/lib/gatun/lib /usr/lib/gatun/runtime /opt/gatun/
              ln -sf /opt/gatun/bin/gatun-cni /opt/cni/bin/gatun-cni
          volumeMounts:
            - {name: program, mountPath: /opt/gatun}
            - {name: plugins, mountPath: /opt/cni/bin}
      containers:
        - name: gatun
          image: gatun
          imagePullPolicy: IfNotPresent
          args: [run, /etc/gatun/$(NODE)]
          env:
            - name: NODE
              valueFrom:
                fieldRef: {fieldPath: spec.nodeName}
          securityContext:
            capabilities:
              drop: [ALL]
              add: [NET_ADMIN, NET_RAW]
          readinessProbe:
            exec:
              command: [gatun, ctl, health]
            timeoutSeconds: 5
          volumeMounts:
            - {name: configuration, mountPath: /etc/gatun}
            - {name: socket, mountPath: /run/gatun}
      volumes:
        - name: configuration
          configMap: {name: gatun}
        # Gatun saves its list of containers here too, so the list survives a restart of the pod.
        - name: socket
          hostPath: {path: /run/gatun, type: DirectoryOrCreate}
        - name: program
          hostPath: {path: /opt/gatun, type: DirectoryOrCreate}
        - name: plugins
          hostPath: {path: /opt/cni/bin, type: DirectoryOrCreate}
