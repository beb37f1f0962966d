package frontend

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
)

// portRewriter turns a header with port expressions, such as (.a({x, y}), z), which Yosys does not read,
// into plain ports that are assigned to and from the nets inside.
type portRewriter struct {
	stretch
	nets    map[string]portNet
	changes edits
	// taken holds the names of the ports that are expressions.
	taken map[string]bool
	// suffix ends the name of a net that would otherwise clash with a port.
	suffix string
}

// portNet is a net with a direction, or a part of one.
type portNet struct {
	name, direction, sign string
	bitRange
	// selector is set for a part.
	selector string
}

// bitRange is as it is declared. It is the zero value for a single bit.
type bitRange struct {
	left, right int
	isVector    bool
}

func (r bitRange) width() int { return max(r.left-r.right, r.right-r.left) + 1 }

func (r bitRange) String() string {
	if !r.isVector {
		return ""
	}
	return fmt.Sprintf("[%d:%d]", r.left, r.right)
}

// tokenRange ends before its end.
type tokenRange struct{ start, end int }

// headerPort is one entry of a header.
type headerPort struct {
	tokenRange
	name       string
	expression tokenRange
}

var directions = []string{"input", "output", "inout"}

// rewritePorts returns no edits for a header of names or of declarations.
func rewritePorts(s stretch) (edits, error) {
	ports := s.headerPorts()
	r := &portRewriter{stretch: s, nets: map[string]portNet{}, changes: edits{}, taken: map[string]bool{}}
	for _, port := range ports {
		if port.end > port.start+1 {
			r.taken[port.name] = true
		}
	}
	if len(r.taken) == 0 {
		return edits{}, nil
	}
	if err := r.readDeclarations(); err != nil {
		return nil, err
	}
	r.renameClashes()
	var declarations, assignments strings.Builder
	for _, port := range ports {
		declaration, assignment, err := r.rewrite(port)
		if err != nil {
			return nil, err
		}
		declarations.WriteString(declaration)
		assignments.WriteString(assignment)
	}
	r.changes[s.unit.HeaderEnd] = ";" + declarations.String()
	end := s.last
	for end > s.first && s.Text(end) != "endmodule" {
		end--
	}
	r.changes[end] = assignments.String() + s.Text(end)
	return r.changes, nil
}

// headerPorts returns nil if the header declares its ports.
func (s stretch) headerPorts() (ports []headerPort) {
	if s.unit == nil || s.unit.Keyword != "module" {
		return nil
	}
	opening := s.unit.NameAt + 1
	if s.Text(opening) == "#" {
		opening = s.Closing(opening+1) + 1
	}
	if s.Text(opening) != "(" || s.Closing(opening) != s.unit.HeaderEnd-1 {
		return nil
	}
	for i := opening; i < s.unit.HeaderEnd; i++ {
		if slices.Contains(directions, s.Text(i)) {
			return nil
		}
	}
	for i, entry := range s.split(tokenRange{start: opening + 1, end: s.unit.HeaderEnd - 1}) {
		port := headerPort{tokenRange: entry, name: fmt.Sprint("port$", i), expression: entry}
		switch name := entry.start + 1; {
		case s.Text(entry.start) == "." && s.Text(name+1) == "(" && s.Closing(name+1) == entry.end-1:
			port.name = s.Name(name)
			port.expression = tokenRange{start: name + len(".("), end: entry.end - 1}
		case s.Is(entry.start, svscan.Word):
			port.name = s.joinNames(entry)
		}
		ports = append(ports, port)
	}
	return ports
}

// joinNames returns some tokens as one word.
func (s stretch) joinNames(tokens tokenRange) string {
	var text strings.Builder
	for i := tokens.start; i < tokens.end; i++ {
		text.WriteString(s.Name(i))
	}
	return text.String()
}

// split cuts some tokens at the commas outside brackets.
func (s stretch) split(list tokenRange) (entries []tokenRange) {
	start := list.start
	depth := 0
	for i := start; i < list.end; i++ {
		depth += svscan.Nesting(s.Text(i))
		if depth == 0 && s.Text(i) == "," {
			entries = append(entries, tokenRange{start: start, end: i})
			start = i + 1
		}
	}
	return append(entries, tokenRange{start: start, end: list.end})
}

// readDeclarations notes the nets that have directions, and makes them plain nets.
func (r *portRewriter) readDeclarations() error {
	inRoutine := false
	for i := r.unit.HeaderEnd; i < r.last; i++ {
		switch word := r.Text(i); {
		case word == "function" || word == "task":
			inRoutine = true
		case word == "endfunction" || word == "endtask":
			inRoutine = false
		case !inRoutine && slices.Contains(directions, word):
			if err := r.readDeclaration(i); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *portRewriter) readDeclaration(keyword int) (err error) {
	net := portNet{direction: r.Text(keyword)}
	r.changes[keyword] = "wire "
	i := keyword + 1
	if slices.Contains([]string{"wire", "reg"}, r.Text(i)) {
		r.changes[keyword] = " "
		i++
	}
	if r.Text(i) == "signed" {
		net.sign = "signed"
		i++
	}
	if r.Text(i) == "[" {
		net.bitRange, err = r.readRange(i)
		i = r.Closing(i) + 1
	}
	for more := true; more; i += len("x,") {
		net.name = r.Name(i)
		r.nets[net.name] = net
		more = r.Text(i+1) == ","
	}
	return err
}

// readRange reads [3:0] or [3].
func (r *portRewriter) readRange(opening int) (bitRange, error) {
	text := r.joinNames(tokenRange{start: opening + 1, end: r.Closing(opening)})
	bounds := strings.Split(text, ":")
	left, leftErr := strconv.Atoi(bounds[0])
	right, rightErr := strconv.Atoi(bounds[len(bounds)-1])
	if leftErr != nil || rightErr != nil || strings.Count(text, ":") > 1 {
		return bitRange{}, source.Errorf(r.at(opening), "beside port expressions, a port's range must be plain numbers")
	}
	return bitRange{left: left, right: right, isVector: true}, nil
}

// renameClashes makes room for the ports, whose names Verilog keeps apart from those inside the module.
func (r *portRewriter) renameClashes() {
	r.suffix = "$net"
	for strings.Contains(r.Span(r.first, r.last).Text(), r.suffix) {
		r.suffix += r.suffix
	}
	for i := r.unit.HeaderEnd; i < r.last; i++ {
		if r.Is(i, svscan.Word) && r.taken[r.Name(i)] && r.Text(i-1) != "." && !r.isModuleName(i) {
			r.changes[i] = r.inner(r.Name(i))
		}
	}
}

// isModuleName reports whether a word stands as the type of an instance.
func (r *portRewriter) isModuleName(i int) bool {
	return r.Text(i-1) == ";" && (r.Is(i+1, svscan.Word) || r.Text(i+1) == "#")
}

func (r *portRewriter) inner(name string) string {
	if r.taken[name] {
		name += r.suffix
	}
	return `\` + name + " "
}

// rewrite leaves only a port's name in the header.
func (r *portRewriter) rewrite(port headerPort) (declaration, assignment string, err error) {
	if port.start == port.end {
		return "", "", source.Errorf(r.at(port.start), "a port without a name or a net is not supported")
	}
	parts, err := r.partsOf(port.expression)
	if err != nil {
		return "", "", err
	}
	name := `\` + port.name + " "
	for i := port.start; i < port.end; i++ {
		r.changes[i] = " "
	}
	r.changes[port.start] = name
	if parts == nil {
		return "input " + name + ";", "", nil
	}
	whole := joined(parts)
	declaration = fmt.Sprintf("%s %s %s %s;", whole.direction, whole.sign, whole.bitRange, name)
	var nets []string
	for _, part := range parts {
		nets = append(nets, r.inner(part.name)+part.selector)
	}
	inside := "{" + strings.Join(nets, ", ") + "}"
	switch {
	case !r.taken[port.name]:
		return declaration, "", nil
	case whole.direction == "output":
		return declaration, "assign " + name + " = " + inside + ";", nil
	}
	return declaration, "assign " + inside + " = " + name + ";", nil
}

// partsOf returns the nets of an expression, the most significant first.
func (r *portRewriter) partsOf(expression tokenRange) (parts []portNet, err error) {
	if expression.start == expression.end {
		return nil, nil
	}
	if r.Text(expression.start) == "{" && r.Closing(expression.start) == expression.end-1 {
		expression = tokenRange{start: expression.start + 1, end: expression.end - 1}
	}
	for _, entry := range r.split(expression) {
		part, declared := r.nets[r.Name(entry.start)]
		next := entry.start + 1
		if r.Text(next) == "[" {
			part.bitRange, err = r.readRange(next)
			part.selector = part.String()
			part.sign = ""
			next = r.Closing(next) + 1
		}
		switch {
		case err != nil:
			return nil, err
		case !declared || next != entry.end:
			return nil, source.Errorf(r.at(entry.start), "a port is made of nets that are declared as inputs or outputs")
		case parts != nil && part.direction != parts[0].direction:
			return nil, source.Errorf(r.at(entry.start), "the nets of one port must have one direction")
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// joined returns the port that some parts make. Bit-blasted nets give it their indices, where these run on.
func joined(parts []portNet) portNet {
	if len(parts) == 1 {
		return parts[0]
	}
	width := 0
	var indices []int
	for _, part := range parts {
		width += part.width()
		if _, own := splitIndices(part.name); len(own) == 1 {
			indices = append(indices, own[0])
		}
	}
	whole := portNet{direction: parts[0].direction, bitRange: bitRange{left: width - 1, isVector: true}}
	if len(indices) == width && runsOn(indices) {
		whole.left = indices[0]
		whole.right = indices[width-1]
	}
	return whole
}

func runsOn(indices []int) bool {
	step := indices[1] - indices[0]
	for i, index := range indices {
		if index != indices[0]+i*step {
			return false
		}
	}
	return step == 1 || step == -1
}
