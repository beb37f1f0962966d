package respell

import "masklint/internal/hdl/svscan"

var (
	// verilogDeclarations holds the words that start a declaration of Verilog.
	verilogDeclarations = svscan.Words(`input output inout wire reg integer genvar parameter localparam real time event
		tri tri0 tri1 triand trior trireg uwire wand wor supply0 supply1`)
	directions     = svscan.Words("input output inout")
	declaratorEnds = svscan.Words(", ; ) =")
)

// declarators returns the tokens that a declaration gives as names, and the token at which it ends.
// A list of ports counts as one declaration.
func (t *Text) declarators(start int) (names []int, end int) {
	for i := start; i < t.Last; i = t.Closing(i) + 1 {
		if t.Text(i) == "=" {
			i = t.itemEnd(i)
		}
		switch {
		case t.Text(i) == ";", svscan.Nesting(t.Text(i)) < 0:
			return names, i
		case i > start && t.Is(i, svscan.Word) && declaratorEnds[t.Text(t.afterDimensions(i+1))]:
			names = append(names, i)
		}
	}
	return names, t.Last
}

func (t *Text) afterDimensions(i int) int {
	for t.Text(i) == "[" {
		i = t.Closing(i) + 1
	}
	return i
}
