package filelist

import (
	"regexp"
	"slices"
	"strings"
)

// action is what an option that bears on the design does with its value.
type action uint8

const (
	readList action = iota
	readOwnList
	addLibraryFile
	addLibraryFolder
	addExtensions
	addIncludeDir
	addSearchDir
	define
	undefine
	override
	noteTop
	setLanguage
	passOn
)

// actions holds the options whose value is the next word, or follows an equals sign.
var actions = map[string]action{
	"-f": readList, "-file": readList,
	"-F":      readOwnList,
	"-v":      addLibraryFile,
	"-y":      addLibraryFolder,
	"-libext": addExtensions,
	"-incdir": addIncludeDir, "-include-directory": addIncludeDir,
	"-I": addSearchDir,
	"-D": define, "-define": define, "-define-macro": define,
	"-U": undefine, "-undefine": undefine, "-undefine-macro": undefine,
	"-G": override, "-g": override, "-defparam": override, "-gpg": override, "-generic": override,
	"-top": noteTop, "-top-module": noteTop,
	"-language": setLanguage, "-default-language": setLanguage,
	"-voptargs": passOn, "-xmvlogargs": passOn, "-ncvlogargs": passOn, "-xmelabargs": passOn, "-ncelabargs": passOn,
}

// plusActions holds the options whose values follow within the word, each after a plus sign.
var plusActions = map[string]action{
	"+incdir":    addIncludeDir,
	"+libext":    addExtensions,
	"+define":    define,
	"+undef":     undefine,
	"+undefine":  undefine,
	"+defparam":  override,
	"+parameter": override,
	"-pvalue":    override,
}

// joinedOption matches a letter with its value, as in -Iinc. An override has an equals sign, unlike -gui.
var joinedOption = regexp.MustCompile(`^-(?:[DUI].|[GgP][^=]+=)`)

// canonicalOption spells an option as the tables do. Verilator takes one dash or two, and Xcelium any case.
func canonicalOption(name string) string {
	if strings.HasPrefix(name, "--") {
		name = name[1:]
	}
	if len(name) > len("-f") {
		return strings.ToLower(name)
	}
	return name
}

// readDashOption returns the words that follow the option and its argument.
func (l *lister) readDashOption(w word, rest []word) []word {
	written, value, hasValue := strings.Cut(w.Text, "=")
	name := canonicalOption(written)
	act, acts := actions[name]
	takes := argumentOf(name)
	switch {
	case acts && hasValue:
		l.apply(act, w.with(value))
	case acts && (len(rest) == 0 || rest[0].isOption() && act != passOn):
		l.fail(w.At, "%s needs an argument", w.Text)
	case acts:
		l.apply(act, rest[0])
		return rest[1:]
	case strings.HasPrefix(name, "-pvalue+"):
		l.readPlusOption(w)
	case refusals[name] != "":
		l.refuse(w, refusals[name])
	case name == "-P" && len(rest) > 0 && strings.Contains(rest[0].Text, "="):
		l.apply(override, rest[0])
		return rest[1:]
	case takes != nil && strings.HasPrefix(written, "-D") && hasValue:
		l.readJoinedOption(w)
	case takes != nil && strings.HasPrefix(written, "-D"):
		l.warn(w.At, "%s is taken for an option without effect; for a macro, write +define+%s", written, written[len("-D"):])
		if len(rest) > 0 && takes(rest[0]) {
			return rest[1:]
		}
	case takes != nil && !hasValue && len(rest) > 0 && takes(rest[0]):
		return rest[1:]
	case takes == nil:
		l.readJoinedOption(w)
	}
	return rest
}

func (l *lister) readJoinedOption(w word) {
	switch {
	case joinedOption.MatchString(w.Text):
		// Without an equals sign, -P is another simulator's option.
		letter := strings.Replace(w.Text[:len("-D")], "-P", "-G", 1)
		l.apply(actions[letter], w.with(w.Text[len(letter):]))
	case !inIgnoredFamily(w.Text):
		l.fail(w.At, "unknown filelist option %s; take it out if it cannot change the design", w.Text)
	}
}

func (l *lister) readPlusOption(w word) {
	end := len("+") + strings.IndexAny(w.Text[1:]+"+", "+=")
	name, values := strings.ToLower(w.Text[:end]), w.Text[end:]
	act, acts := plusActions[name]
	switch {
	case acts && strings.HasPrefix(values, "+"):
		l.applyToEach(act, w.with(values))
	case refusals[name] != "":
		l.refuse(w, refusals[name])
	case ignored[name] != nil, inIgnoredFamily(w.Text):
	case strings.HasPrefix(values, "+"), isMisspelt(name):
		l.fail(w.At, "unknown filelist option %s; take it out if it cannot change the design", w.Text)
	default:
		l.warn(w.At, "%s is taken for an argument of the simulation, and has no effect", w.Text)
	}
}

// isMisspelt reports whether a word starts like an option that bears on the design, but lacks its second plus.
func isMisspelt(name string) bool {
	for option := range plusActions {
		if strings.HasPrefix(name, option) {
			return true
		}
	}
	return false
}

// applyToEach parts values at plus signs. A variable may hold several macros, but only one folder.
func (l *lister) applyToEach(act action, values word) {
	if act == define {
		values.Text = l.expandText(values.Value)
		for _, text := range splitAt(values.Text, "+") {
			l.applyToText(define, values.with(text))
		}
		return
	}
	for _, text := range splitAt(values.Text, "+") {
		l.apply(act, values.with(text))
	}
}

func (l *lister) apply(act action, w word) {
	switch act {
	case readList:
		l.readFilelists(w, besideConfiguration)
	case readOwnList:
		l.readFilelists(w, besideList)
	case addLibraryFile:
		l.addSearchPaths(act, l.locateFiles(w), w)
	case addLibraryFolder, addIncludeDir, addSearchDir:
		l.addSearchPaths(act, l.locateFolders(w), w)
	case passOn:
		l.readWords(wordsWithin(w.with(strings.Trim(w.Text, `"`))))
	default:
		l.applyToText(act, w.with(l.expandText(w.Value)))
	}
}

// applyToText takes a value that is no path.
func (l *lister) applyToText(act action, w word) {
	plain := w.with(unquoted(w.Text))
	switch act {
	case addExtensions:
		l.extensions = append(l.extensions, splitAt(plain.Text, "+,")...)
	case define, undefine, override:
		l.settings = append(l.settings, setting{action: act, word: w})
	case noteTop:
		l.addTop(plain)
	case setLanguage:
		if !slices.Contains(languages, plain.Text) {
			l.refuse(plain, otherLanguage)
		}
	}
}

func (l *lister) readFilelists(w word, base base) {
	for _, path := range l.locateFiles(w) {
		l.readFilelist(path, base, w.At)
	}
}

func (l *lister) refuse(w word, effect string) {
	l.fail(w.At, "%s %s, which masklint cannot follow", w.Text, effect)
}
