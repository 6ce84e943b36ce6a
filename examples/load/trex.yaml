# Uses TRex as the generator. Its ports 0 and 1 must be cabled to two NICs of this machine.
behaviours: [End, H.Encaps, End.AD, End.AD.back]
frames: [78, imix]
flows: 1000
trial: 10s
generator:
  trex: 127.0.0.1:4501
  ports: [0, 1]
device:
  ports: ["pci 0000:03:00.0", "pci 0000:03:00.1"]
  commands: set workers 2
