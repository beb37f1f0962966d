package filelist

import "strings"

// A filelist's options have three forms, and each option is named once, in the list for its form.

// ignoredFlags stand alone, and mean nothing to the design.
var ignoredFlags = []string{"-sv", "-sverilog"}

// optionWithArgument returns what an option does with the next word, or nil if it takes none.
func (l *lister) optionWithArgument(option string) func(argument word) {
	switch option {
	case "-f":
		return func(list word) { l.readFilelist(l.locateFile(list), besideConfiguration, list.At) }
	case "-F":
		return func(list word) { l.readFilelist(l.locateFile(list), besideList, list.At) }
	case "-v":
		return l.addLibraryFile
	case "-y":
		return l.addLibraryFolder
	case "-timescale", "-top":
		return func(word) {}
	}
	return nil
}

// optionWithValues returns what an option such as +incdir+a+b does with each value, or nil if it is unknown.
func (l *lister) optionWithValues(option string) func(value word) {
	switch {
	case strings.HasPrefix(option, "+incdir+"):
		return l.addIncludeDir
	case strings.HasPrefix(option, "+define+"):
		return l.addDefine
	case strings.HasPrefix(option, "+libext"):
		return l.addLibraryExtension
	}
	return nil
}

func (l *lister) addIncludeDir(dir word) {
	l.IncludeDirs = append(l.IncludeDirs, l.locateFolders(dir)...)
}

// addDefine takes NAME=text. NAME alone is 1, and NAME= has no text.
func (l *lister) addDefine(define word) {
	name, text, hasText := strings.Cut(define.Text, "=")
	if !hasText {
		text = "1"
	}
	if err := l.Define(name, Value{Text: text, At: define.At}); err != nil {
		l.errs = append(l.errs, err)
	}
}
