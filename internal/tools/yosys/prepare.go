package yosys

import (
	"context"
	_ "embed"
	"fmt"
)

var (
	//go:embed warmup/design.sv
	warmUpDesign string
	//go:embed warmup/netlist.v
	warmUpNetlist string
)

// warmUp takes Yosys along the paths that most jobs take, and ends in a syntax error, as half of all edits do.
var warmUp = Job{
	Script: `read_slang -j 1 --single-unit --ignore-assertions --ignore-timing --relax-enum-conversions ` +
		`--dump-ast --diag-json diagnostics.json --best-effort-hierarchy --top warmup -G Width=32'sb01000 ` +
		`--blackboxed-module warmup_box design.sv
write_json design.json
design -reset
read_verilog -sv -noopt -noblackbox netlist.v
hierarchy -top warmup
proc -noopt
write_json netlist.json
read_slang -j 1 --dump-ast --diag-json diagnostics.json broken.sv
`,
	Inputs: map[string]string{
		"design.sv": warmUpDesign,
		"netlist.v": warmUpNetlist,
		"broken.sv": "module broken (output y); assign y = missing +; endmodule",
	},
	Outputs: []string{"netlist.json"},
}

// Prepared reports whether Yosys starts as fast as it can. It installs nothing.
func (r *Runner) Prepared(ctx context.Context) (bool, error) {
	if !r.tools.HasYosys() {
		return false, nil
	}
	tool, err := r.tools.Yosys(ctx)
	if err != nil || tool.Package == "" {
		return err == nil, err
	}
	reply, err := r.hosts.ask(ctx, hostRequest{})
	return reply.Precompiled, couldNotRun(err)
}

// Prepare saves the machine code of the pinned Yosys, unless that is there and fits this machine. Hosts start from
// it in a third of the time. Call it before any job, since a host saves only what it compiles for this.
func (r *Runner) Prepare(ctx context.Context) error {
	if prepared, err := r.Prepared(ctx); prepared || err != nil {
		return err
	}
	return r.tools.StoreMachineCode(ctx, func(file string) error {
		result, err := r.inFolder(ctx, warmUp, func(dir *folder) (ok bool, err error) {
			limited, cancel := r.limit(ctx)
			defer cancel(nil)
			_, err = r.hosts.ask(limited, hostRequest{Run: dir.name, Save: file})
			return false, couldNotRun(err)
		})
		if err == nil && len(result.Outputs) == 0 {
			return fmt.Errorf("the warm-up of Yosys failed: %s", result.Log[max(len(result.Log)-300, 0):])
		}
		return err
	})
}
