package trial_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"masklint/engine/internal/probeset"
	"masklint/engine/internal/sampling/trial"
	"masklint/engine/labels"
	"masklint/engine/netlist"
	"masklint/engine/unroll"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

// cipher is a target of examples/cores/prolead.toml, and the example that it labels.
type cipher struct {
	target, example string
	runs            int
	// PROLEAD makes that many runs, and then twice as many. The difference leaves out its set-up.
	peerRuns int
}

var ciphers = []cipher{
	{target: "keccak", example: "KECCAK_Enc_LowLatency_d1", runs: 4_000_000, peerRuns: 64_000},
	{target: "midori", example: "MIDORI_Enc_NullFresh_d1", runs: 500_000, peerRuns: 1_024},
}

// BenchmarkPROLEAD compares runs in a second of processor time, on one core. masklint tests every
// flagged wire in every cycle, until it leaks, as though no proof had decided anything.
func BenchmarkPROLEAD(b *testing.B) {
	root := testkit.Corpus(b, "PROLEAD")
	for _, c := range ciphers {
		b.Run(c.target, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			request, runs := everyProbe(b, c.target), 0
			request.Samples = c.runs
			before := processorSeconds(b)
			for b.Loop() {
				outcome, err := trial.Run(b.Context(), request)
				testkit.Must(b, err)
				runs += outcome.Samples
			}
			rate := float64(runs) / (processorSeconds(b) - before)
			b.ReportMetric(rate, "runs/s")
			if program := os.Getenv("MASKLINT_PROLEAD"); program != "" {
				peer := float64(c.peerRuns) / (c.seconds(b, program, root, 2) - c.seconds(b, program, root, 1))
				b.ReportMetric(peer, "peer-runs/s")
				b.ReportMetric(rate/peer, "times-faster")
			}
		})
	}
}

func processorSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	testkit.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

func everyProbe(b *testing.B, target string) trial.Request {
	labelled := testkit.Path("examples", "cores")
	dir := testkit.Project(b, map[string]string{
		config.FileName: testkit.Read(b, filepath.Join(labelled, "prolead.toml")),
		"cells.lib":     testkit.Read(b, filepath.Join(labelled, "cells.lib")),
	})
	design := testkit.Design(b, testkit.Workspace(b), dir, target)
	question, err := design.Target.Question(config.Options{})
	testkit.Must(b, err)
	n, spec := design.Binding.Flat.Netlist, design.Binding.Spec
	subject := trial.Subject{
		Netlist: n,
		Spec:    spec,
		Labels:  labels.Compute(n, spec),
		Start:   unroll.Reset,
		Model:   question.Model,
	}
	var wires []netlist.ID
	for id := range netlist.ID(len(n.Gates)) {
		if subject.Labels.Flagged(id) {
			wires = append(wires, id)
		}
	}
	probes := &probeset.Set{}
	for cycle := range spec.Cycles {
		probes.Put(cycle, wires)
	}
	return trial.Request{
		Subject:  subject,
		Probes:   probes,
		Needless: func(netlist.ID) bool { return false },
		Progress: func(int, int) {},
		Found:    func([]*trial.Leak) {},
	}
}

// seconds is the processor time that PROLEAD takes for some steps, under the example's own settings.
func (c cipher) seconds(b *testing.B, program, root string, steps int) float64 {
	example := filepath.Join(root, "examples", "prolead", c.example)
	var settings map[string]map[string]any
	original := testkit.Read(b, filepath.Join(example, "results", "server_config.json"))
	testkit.Must(b, json.Unmarshal([]byte(original), &settings))
	settings["performance"]["max_number_of_threads"] = "1"
	settings["simulation"]["number_of_simulations"] = steps * c.peerRuns
	settings["simulation"]["number_of_simulations_per_step"] = c.peerRuns
	text, err := json.Marshal(settings)
	testkit.Must(b, err)
	dir := testkit.Project(b, map[string]string{"config.json": string(text)})
	prolead := exec.CommandContext(b.Context(), program,
		"--libraryfile", filepath.Join(root, "libs", "nang45.json"), "--libraryname", "nang45",
		"--designfile", filepath.Join(example, "gate", "design.v"), "--modulename", "circuit",
		"--configfile", "config.json", "--resultfolder", ".")
	prolead.Dir = dir
	if output, err := prolead.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return (prolead.ProcessState.UserTime() + prolead.ProcessState.SystemTime()).Seconds()
}
