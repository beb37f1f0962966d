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

// DropTasks leaves out the calls of system tasks that have no effect on the circuit.
// inProcedure reports whether a call of $fatal or its like is known to stand in a procedure.
func (t *Text) DropTasks(inProcedure func(token int) bool) {
	for i := t.First; i <= t.Last; i++ {
		word := t.Text(i)
		if word[0] != '$' || !inertTasks[word] && !(severityTasks[word] && inProcedure(i)) {
			continue
		}
		end := i + 1
		if t.Text(end) == "(" {
			end = t.Closing(end) + 1
		}
		if end <= t.Last && t.Text(end) == ";" && !t.mayAssign(i+1, end) {
			t.drop(i, end)
			t.Edits[i] = " begin end "
		}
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
		word, next := t.Text(i), t.Text(i+1)
		switch {
		case (word == "+" || word == "-") && next == word, writingFunctions[word] && next == "(":
			return true
		case (word == "<" || word == ">") && next == word && t.Text(i+2) == "=":
			return true
		case word == "=" && next != "=" && !beforeComparison[t.Text(i-1)]:
			return true
		case t.isName(i) && next == "(":
			return true
		}
	}
	return false
}
