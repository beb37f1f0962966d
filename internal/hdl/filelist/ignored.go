package filelist

import (
	"regexp"
	"strings"
)

const (
	otherLanguage = "asks for other rules than those of Verilog-2001 to SystemVerilog-2023"
	otherBinding  = "changes which module an instance gets"
	otherValues   = "takes parameters from another file"
)

// languages differ, for a design that both accept, only in keywords, which each file's text settles.
var languages = []string{
	"1364-2001", "1364-2005", "1800-2005", "1800-2009", "1800-2012", "1800-2017", "1800-2023",
}

// refusals says what each option does that changes the design in a way that is not followed.
var refusals = map[string]string{
	"-v95":                      otherLanguage,
	"-v1995":                    otherLanguage,
	"-g1995":                    otherLanguage,
	"-vlog95compat":             otherLanguage,
	"+verilog1995ext":           otherLanguage,
	"+1364-1995ext":             otherLanguage,
	"-ams":                      otherLanguage,
	"-libmap":                   otherBinding,
	"-liblist":                  otherBinding,
	"-binding":                  otherBinding,
	"+liborder":                 otherBinding,
	"-liborder":                 otherBinding,
	"-parameters":               otherValues,
	"-gfile":                    otherValues,
	"-hierarchical-params-file": otherValues,
	"-hierarchical-block":       otherBinding,
	"-pipe-filter":              "passes the sources through another program",
	"-sfcu":                     "keeps each file's macros from the next",
	"-scu":                      "keeps each file's macros from the next",
	"-u":                        "makes all names upper case",
}

// The options that cannot change the design, in the order VCS, Xcelium, Questa, Verilator and others.
const (
	ignoredFlags = `
		-sverilog -full64 -kdb -lca -R -q -V -notice -nc -line -gui -ucli -verdi -Mupdate -simprofile -fgp -xprop
		-partcomp -fastpartcomp -hsopt -diag -licqueue -licwait -v2005 -v2k_generate -override_timescale -unit_timescale
		-warn -check_all -race -rad -reportstats -platform -id -vera -psl -sv_pragma
		+v2k +sv +acc +cli +vpi +memcbk +rad +race +lint +warn +error +libverbose +librescan +nolibcell +notimingcheck
		+notimingchecks +nospecify +neg_tchk +no_notifier +no_tchk_msg +maxdelays +mindelays +typdelays +sdfverbose
		+multisource_int_delays +plusarg_save +plusarg_ignore +overlap +evalorder +timescale

		-sv -sysv -sv09 -v200x -v93 -64 -64bit -32 -clean -elaborate -compile -c -status -quiet -messages -nocopyright
		-nolog -nostdout -append_log -linedebug -classlinedebug -plidebug -fsmdebug -libverbose -librescan -libcell
		-notimingchecks -nospecify -no_notifier -neg_tchk -nontcglitch -maxdelays -mindelays -typdelays -relax -smartorder
		-update -exit -run -batch -endlib -disable_sem2009 -enable_strict_timescale -newperf
		-uvm -uvmlinedebug -uvmnocdnsextra -uvmnoautocompile -ovm -dpi -verbose -allowredefinition -noassert -nolock
		+access +nowarn +xmstatus +ncstatus +gui

		-mfcu -incr -lint -source -pedanticerrors -permissive -hazards -nologo -novopt -vopt -stats -nodebug -fsmverbose
		-sv05compat -sv09compat -sv12compat -sv17compat -vlog01compat -svinputport -svext -svfilesuffix -sva -nosva
		-assertdebug -classdebug -qwavedb -optimize -autoorder -93 -2002 -2008 -explicit -i +cover +fcover +floatparameters

		-cc -sc -exe -build -binary -main -lint-only -xml-only -json-only -timing -vpi -savable -autoflush
		-public -public-flat-rw -public-params -relative-includes -bbox-sys -bbox-unsup -assert-case -MMD -MP
		-quiet-exit -quiet-stats -report-unoptflat -hierarchical -flatten -decoration -std -skip-identical
		-x-initial-edge -structs-packed -pins-uint8 -runtime-debug -sched-zero-delay -stats-vars -order-clock-delay
		-aslr -cdc -diagnostics-sarif -dpi-hdr-only -E -emit-accessors -fourstate -gdb -gdbbt -ignc -json-edit-nums -json-ids
		-l2name -pins64 -pins-inout-enables -pins-sc-biguint -pins-sc-uint -pins-sc-uint-bool -pp-comments -preproc-comments
		-preproc-defines -preproc-resolve -private -protect-ids -public-ignore -quiet-build -rr -std-package -std-waiver
		-stop-fail -threads-coarsen -underline-zero -unlimited-stack -valgrind -verilate -waiver-multiline

		-facyc-simp -fassemble -fbit-scan-loops -fcombine -fdead-assigns -fdead-cells -fdedup -fexpand -fgate
		-fico-change-detect -flife -flife-post -flift-expr -flocalize -freloop -freorder -fslice -fsplit -fsubst -fsubst-const
		-ftable -ftaskify-all-forked -fvar-split

		-g2001 -g2005 -g2005-sv -g2009 -g2012 -single-unit -allow-use-before-declare`

	ignoredWithArgument = `
		-timescale -l -o -P -cm -ntb_opts -load -Mdir -Mlib -sdf -work
		-cm_dir -cm_name -cm_hier -cm_log -cm_line -cm_cond -cm_tgl -cm_fsm -cm_libs -cm_assert_hier

		-access -input -log -logfile -nowarn -xmerror -ncerror -xmwarn -ncwarn -xmfatal -ncfatal -errormax -seed -svseed
		-xmlibdirname -nclibdirname -xmlibdirpath -snapshot -name -makelib -reflib -cdslib -hdlvar -uvmhome -ovmhome
		-loadpli1 -loadvpi -sv_lib -sv_root -dpiheader -dpiimpheader -covfile -covdut -covtest -covworkdir -covscope
		-covdesign -vtimescale -delay_mode -sysv_ext -vlog_ext -vhdl_ext -default_ext -xminitialize -ncinitialize
		-sdf_cmd_file -afile -xfile

		-L -Lf -suppress -warning -note -fatal -msglimit -modelsimini -cuname -do -t -wlf -sv_seed -pli -designfile
		-mvchome -outdir -coveropt -writetoplevels -sdfmin -sdftyp -sdfmax

		-prefix -mod-prefix -l2-name -lib-create -compiler -make -threads -threads-dpi -build-jobs -verilate-jobs
		-x-assign -x-initial -unroll-count -unroll-stmts -unroll-limit -output-split -output-split-cfuncs
		-output-split-ctrace -output-groups -inline-mult -converge-limit -error-limit -max-num-width -pins-bv -clk -no-clk
		-timescale-override -trace-depth -trace-max-array -trace-max-width -trace-threads -coverage-max-width
		-waiver-output -xml-output -comp-limit-blocks -comp-limit-members -comp-limit-parens -public-depth -debugi
		-assert-unroll-limit -build-dep-bin -comp-limit-syms -constraint-array-limit -coverage-expr-max -debug-alloc-random
		-debug-runtime-timeout -decorations -diagnostics-sarif-output -expand-limit -fslice-element-limit
		-func-recursion-depth -future0 -future1 -gate-stmts -hierarchical-child -hierarchical-threads -if-depth -inline-cfuncs
		-inline-cfuncs-product -instr-count-dpi -json-only-meta-output -json-only-output -localize-max-size
		-preproc-token-limit -protect-lib -reloop-limit -replication-limit -threads-max-mtasks`

	// Tools differ on whether these take an argument. If they do, it is a plain word.
	ignoredWithKeyword = `-assert -coverage -cover -j -debug -error -xlrm -deraceclockdata`

	// The argument of these is for another program, or is any text, and may look like an option or a source of ours.
	ignoredWithOptions = `-CFLAGS -LDFLAGS -MAKEFLAGS -ccflags -ccargs -cpp -ld -Xcflags -xmsimargs -ncsimargs -vsimargs
		-FI -compiler-include -main-top-name -protect-key -unused-regexp`
)

// ignored holds, for each option, whether it takes a word as its argument.
var ignored = ignoredOptions()

func ignoredOptions() map[string]func(next word) bool {
	all := map[string]func(next word) bool{}
	ignore := func(options string, takes func(next word) bool) {
		for _, option := range strings.Fields(options) {
			all[canonicalOption(option)] = takes
		}
	}
	ignore(ignoredFlags, takesNone)
	ignore(ignoredWithArgument, isPlainArgument)
	ignore(ignoredWithKeyword, func(next word) bool { return keyword.MatchString(next.Text) })
	ignore(ignoredWithOptions, func(word) bool { return true })
	return all
}

func takesNone(word) bool { return false }

// argumentOf tells whether an option that is ignored takes a word. It is nil for any other option.
func argumentOf(option string) func(next word) bool {
	switch plain, isNegated := strings.CutPrefix(option, "-no-"); {
	case ignored[option] != nil:
		return ignored[option]
	case strings.HasPrefix(option, "-debugi-"), strings.HasPrefix(option, "-dumpi-"):
		return isPlainArgument
	case isNegated && (ignored["-"+plain] != nil || inIgnoredFamily("-"+plain)):
		// Verilator turns any of its switches off in this way.
		return takesNone
	}
	return nil
}

var (
	negative     = regexp.MustCompile(`^-\d+$`)
	keyword      = regexp.MustCompile(`^\w[\w+=:,-]*$`)
	accessRights = regexp.MustCompile(`^(?i:[-+][rwc]+)+$`)
)

// isPlainArgument keeps an option that lacks its argument from swallowing a source or another option.
func isPlainArgument(next word) bool {
	return accessRights.MatchString(next.Text) || negative.MatchString(next.Text) ||
		!next.isOption() && !namesInput(next.Text)
}

// ignoredFamily matches the options of which there are too many to list, and that take no argument.
var ignoredFamily = regexp.MustCompile(`^(?:--?(?:W|O\w?$|j\d|debug|trace|cov|prof|dump|cm_|fsdb|timescale|` +
	`f(?:no-|case|const|dfg|func-opt|inline|merge-))|` +
	`(?i:\+(?:uvm|ovm|ntb|vcs|vpd|fsdb|verilator|nowarn|delay_mode|pulse_|transport_|xm(?:access|timescale|nowarn)|` +
	`nc(?:access|timescale|nowarn)|(?:systemverilog|verilog2001|1364-200\d|1800-20\d\d)ext\+)))`)

func inIgnoredFamily(option string) bool { return ignoredFamily.MatchString(option) }
