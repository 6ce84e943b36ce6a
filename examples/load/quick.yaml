# A first test, which takes half a minute and needs no set-up: bin/gatun load examples/load/quick.yaml --out report
behaviours: [End, H.Encaps, End.AD]
trial: 200ms
latency_trial: 400ms
warm_up: 1s
repeats: 2
precision: 3%
max_trials: 7
