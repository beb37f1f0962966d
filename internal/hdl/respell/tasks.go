package respell

import "masklint/internal/hdl/svscan"

// inertTasks only talk to the simulator or its user. Synthesis ignores them.
var inertTasks = svscan.Words(`$display $displayb $displayh $displayo $write $writeb $writeh $writeo
	$strobe $strobeb $strobeh $strobeo $monitor $monitorb $monitorh $monitoro $monitoron $monitoroff
	$fdisplay $fdisplayb $fdisplayh $fdisplayo $fwrite $fwriteb $fwriteh $fwriteo
	$fstrobe $fstrobeb $fstrobeh $fstrobeo $fmonitor $fmonitorb $fmonitorh $fmonitoro $fflush $fclose
	$finish $stop $exit $timeformat $printtimescale $writememb $writememh
	$dumpfile $dumpvars $dumpon $dumpoff $dumpall $dumpflush $dumplimit
	$fsdbDumpfile $fsdbDumpvars $vcdpluson $vcdplusoff $shm_open $shm_probe
	$asserton $assertoff $assertkill $assertcontrol`)

// severityTasks are assertions in a procedure. Elsewhere they reject the parameters, and must stay.
var severityTasks = svscan.Words("$fatal $error $warning $info")

// droppedCall is a statement that may stand wherever a call can.
const droppedCall = " begin end "

// DropTasks leaves out the calls of system tasks that have no effect on the circuit.
// inProcedure reports whether a call of $fatal or its like is known to stand in a procedure.
func (t *Text) DropTasks(inProcedure func(token int) bool) {
	found := false
	for i := t.First; i <= t.Last; i++ {
		word := t.Text(i)
		inert := word[0] == '$' && (inertTasks[word] || severityTasks[word] && inProcedure(i))
		if !inert {
			continue
		}
		end := i + 1
		if t.Text(end) == "(" {
			end = t.Closing(end) + 1
		}
		if end <= t.Last && t.Text(end) == ";" && !t.mayAssign(i+1, end) {
			t.drop(i, end)
			t.Edits[i] = droppedCall
			found = true
		}
	}
	if found {
		t.dropIdleConditions()
		t.dropLogFiles()
	}
}

var (
	// beforeComparison holds what makes a comparison of a following equals sign.
	beforeComparison = svscan.Words("= ! < >")
	// writingFunctions change one of their arguments.
	writingFunctions = svscan.Words(`$random $urandom $cast $sscanf $fscanf $fgets $fread $ferror $value$plusargs`)
)

// mayAssign reports whether working out an expression may change a variable.
func (t *Text) mayAssign(first, last int) bool {
	for i := first; i < last; i++ {
		if t.isName(i) && t.Text(i+1) == "(" {
			return true
		}
	}
	return t.assigns(first, last)
}

// assigns leaves out what the user's functions may do.
func (t *Text) assigns(first, last int) bool {
	for i := first; i < last; i++ {
		word, next := t.Text(i), t.Text(i+1)
		switch {
		case (word == "+" || word == "-") && next == word, writingFunctions[word] && next == "(":
			return true
		case (word == "<" || word == ">") && next == word && t.Text(i+2) == "=":
			return true
		case word == "=" && next != "=" && !beforeComparison[t.Text(i-1)]:
			return true
		}
	}
	return false
}

// dropIdleConditions leaves out the conditions that guard nothing but dropped calls. They often ask the
// simulator something, such as the time.
func (t *Text) dropIdleConditions() {
	for i := t.Last; i >= t.First; i-- {
		if t.Text(i) != "if" || t.Text(i+1) != "(" {
			continue
		}
		end := t.Closing(i + 1)
		if t.isIdle(end+1) && !t.mayAssign(i+2, end) {
			t.drop(i+2, end-1)
			t.Edits[i+1] = "(1'b0"
		}
	}
}

var idleWords = svscan.Words("begin end else")

// isIdle reports whether a statement, with any else that follows, holds dropped calls and nothing more.
func (t *Text) isIdle(first int) (idle bool) {
	// Most statements fail at once, so their ends need not be found.
	for i := first; i <= t.Last && t.spelling(i) != droppedCall; i++ {
		if !idleWords[t.Text(i)] {
			return false
		}
	}
	for i, last := first, t.proceduralEnd(first); i <= last; i++ {
		word := t.spelling(i)
		if word != droppedCall && word != dropped && !idleWords[word] {
			return false
		}
		idle = idle || word == droppedCall
	}
	return idle
}

// dropLogFiles leaves out each $fopen whose result only dropped calls use.
func (t *Text) dropLogFiles() {
	for i := t.First; i < t.Last; i++ {
		if t.Text(i) != "$fopen" || t.Text(i-1) != "=" || t.Text(i+1) != "(" {
			continue
		}
		if end := t.Closing(i + 1); t.isOnlyOpened(t.Name(i-2)) && !t.mayAssign(i+1, end) {
			t.drop(i, end)
			t.Edits[i] = "0"
		}
	}
}

// isOnlyOpened reports whether a name is that of a local integer, which is only given results of $fopen.
func (t *Text) isOnlyOpened(name string) (declared bool) {
	for i := t.First; i <= t.Last; i++ {
		switch {
		case t.Text(i) == "." && t.Text(i+1) == "*", t.Text(i) == "interface", t.Text(i) == "package":
			return false
		case t.Name(i) != name, t.spelling(i) == dropped:
		case (t.Text(i-1) == "integer" || t.Text(i-1) == "int") && beforeItem[t.Text(i-2)]:
			declared = true
		case t.Text(i+1) != "=" || t.Text(i+2) != "$fopen":
			return false
		}
	}
	return declared
}
