package replay

import (
	"fmt"
	"strings"

	"masklint/internal/present/terminal"
)

// controlRemark says on one line which public inputs steer the shares to the leak, or is "".
func (r *Replay) controlRemark() string {
	if r.control == nil {
		return ""
	}
	remark := terminal.Line(r.control.Sentence())
	if cycles := r.witness.ResetCycles; cycles > 0 {
		remark += fmt.Sprintf(" The runs start in reset, in cycle %d.", -cycles)
	}
	return remark
}

func (r *Replay) testbenchComment() string {
	if remark := r.controlRemark(); remark != "" {
		return "// " + remark + "\n"
	}
	return ""
}

// dumpComment keeps a name from ending the comment.
func (r *Replay) dumpComment() string {
	if remark := r.controlRemark(); remark != "" {
		return "$comment " + strings.ReplaceAll(remark, "$end", "$ end") + " $end\n"
	}
	return ""
}
