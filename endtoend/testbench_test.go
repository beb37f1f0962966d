package endtoend

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// testbenchText runs single cycles on request: it sets the registers and inputs, and prints every signal before
// and after the clock's edge. Whole runs are pieced together from these, as there are too many to run one by one.
// The reset is inactive while registers are set, so that an asynchronous one then acts by its edge.
const testbenchText = `module testbench;
  localparam STDIN = 32'h8000_0000;
  reg clk = 0;
  reg [63:0] inputs = 64'h{inactive}, request, settled;
  integer count, status;
  {top} dut (.clk(clk), {connections});
  wire [63:0] signals = {{signals}};
  initial begin
    #1 inputs = 64'h{active};
    #1 $display("{mark}%b", signals);
    inputs = 64'h{inactive};
    $fflush;
    while ($fscanf(STDIN, "%d", count) == 1) begin
      repeat (count) begin
        status = $fscanf(STDIN, "%h", request);
        #1 {assignments}
        inputs = request;
        #1 settled = signals;
        clk = 1;
        #1 $display("{mark}%h %h", settled, signals);
        clk = 0;
        inputs[{reset}] = {released};
      end
      $fflush;
    end
    $finish(0);
  end
endmodule
`

const (
	// maxRequests keeps what is written at once below the size of a pipe, so that neither side blocks.
	maxRequests = 200
	wordBits    = 64
	// answerMark tells the testbench's lines from Icarus's warnings of a case statement that has no match.
	answerMark = "="
)

// icarus holds the paths of the compiler and its runtime.
type icarus struct{ iverilog, vvp string }

// A cycle is what Icarus says of one value of the inputs and registers.
type cycle struct{ settled, nextRegisters word }

// A simulator is a running testbench.
type simulator struct {
	process   *exec.Cmd
	requests  io.WriteCloser
	answers   *bufio.Scanner
	registers word
	cycles    map[word]cycle
	// start holds the registers after initial values and asynchronous resets, which leave those in unknown open.
	start, unknown word
}

func testbench(p *project) string {
	var connections, signals, assignments []string
	// Without a reset, the testbench releases a bit that nothing reads.
	resetIndex := wordBits - 1
	for index, s := range p.signals {
		signals = append(signals, "dut."+s.name)
		if s.isInput() {
			connections = append(connections, fmt.Sprintf(".%s(inputs[%d])", s.name, index))
		}
		if s.role == register {
			assignments = append(assignments, fmt.Sprintf("dut.%s = request[%d];", s.variable, index))
		}
		if s.role == resetPin {
			resetIndex = index
		}
	}
	slices.Reverse(signals)
	return strings.NewReplacer(
		"{top}", p.top(),
		"{mark}", answerMark,
		"{connections}", strings.Join(connections, ", "),
		"{signals}", strings.Join(signals, ", "),
		"{assignments}", strings.Join(assignments, " "),
		"{active}", fmt.Sprintf("%x", p.resetValue(true)),
		"{inactive}", fmt.Sprintf("%x", p.resetValue(false)),
		"{reset}", strconv.Itoa(resetIndex),
		"{released}", fmt.Sprint(p.resetValue(false)>>resetIndex),
	).Replace(testbenchText)
}

// resetValue returns the reset pin's bit, as it is in reset or after it.
func (p *project) resetValue(active bool) word {
	if p.reset != nil && active == (p.reset.active == 1) {
		return p.reset.pin.bit
	}
	return 0
}

// compile reads the project's listed files in dir, and returns the path of the result.
func (tools icarus) compile(ctx context.Context, dir string, p *project) (string, error) {
	source := filepath.Join(dir, p.prefix+"testbench.sv")
	err := os.WriteFile(source, []byte(testbench(p)), 0o600)
	if err != nil {
		return "", err
	}
	compiled := filepath.Join(dir, p.prefix+"testbench.vvp")
	arguments := []string{"-g2012", "-s", "testbench", "-o", compiled, "-I", includeFolder}
	for name, defined := range p.defines {
		if defined {
			arguments = append(arguments, "-D"+name)
		}
	}
	command := exec.CommandContext(ctx, tools.iverilog, slices.Concat(arguments, p.listed, []string{source})...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("iverilog: %w\n%s", err, output)
	}
	return compiled, nil
}

func (tools icarus) simulate(ctx context.Context, dir string, p *project) (*simulator, error) {
	compiled, err := tools.compile(ctx, dir, p)
	if err != nil {
		return nil, err
	}
	s := &simulator{
		process:   exec.CommandContext(ctx, tools.vvp, "-n", compiled),
		registers: p.bitsWithRole(register),
		cycles:    map[word]cycle{},
	}
	s.requests, err = s.process.StdinPipe()
	if err != nil {
		return nil, err
	}
	answers, err := s.process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	s.answers = bufio.NewScanner(answers)
	err = s.process.Start()
	if err != nil {
		return nil, err
	}
	return s, s.readStart()
}

func (s *simulator) readLine() (string, error) {
	for s.answers.Scan() {
		answer, marked := strings.CutPrefix(s.answers.Text(), answerMark)
		if marked {
			return answer, nil
		}
	}
	return "", fmt.Errorf("vvp: %w", io.ErrUnexpectedEOF)
}

func (s *simulator) readStart() error {
	digits, err := s.readLine()
	if err != nil {
		return err
	}
	if len(digits) != wordBits {
		return fmt.Errorf("vvp printed %q", digits)
	}
	for index, digit := range digits {
		bit := word(1) << (wordBits - 1 - index) & s.registers
		switch digit {
		case '1':
			s.start |= bit
		case 'x':
			s.unknown |= bit
		}
	}
	return nil
}

// run makes sure that cycles has an entry for each request.
func (s *simulator) run(requests []word) error {
	var missing []word
	for _, request := range requests {
		_, known := s.cycles[request]
		if !known {
			missing = append(missing, request)
		}
	}
	slices.Sort(missing)
	for chunk := range slices.Chunk(slices.Compact(missing), maxRequests) {
		err := s.exchange(chunk)
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *simulator) exchange(requests []word) error {
	var text bytes.Buffer
	fmt.Fprintln(&text, len(requests))
	for _, request := range requests {
		fmt.Fprintf(&text, "%x\n", request)
	}
	_, err := text.WriteTo(s.requests)
	if err != nil {
		return err
	}
	for _, request := range requests {
		s.cycles[request], err = s.readCycle()
		if err != nil {
			return err
		}
	}
	return nil
}

// readCycle fails on an X, which no signal may have once every register is set.
func (s *simulator) readCycle() (cycle, error) {
	line, err := s.readLine()
	if err != nil {
		return cycle{}, err
	}
	before, after, _ := strings.Cut(line, " ")
	settled, errBefore := strconv.ParseUint(before, 16, wordBits)
	next, errAfter := strconv.ParseUint(after, 16, wordBits)
	if errBefore != nil || errAfter != nil {
		return cycle{}, fmt.Errorf("vvp printed %q", line)
	}
	return cycle{settled: word(settled), nextRegisters: word(next) & s.registers}, nil
}

// close ends the testbench, which finishes at the end of its input.
func (s *simulator) close() error {
	err := s.requests.Close()
	if err != nil {
		return err
	}
	return s.process.Wait()
}
