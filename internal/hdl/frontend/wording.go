package frontend

import (
	"regexp"

	"masklint/internal/hdl/respell"
)

// rewording replaces a part of one of the front end's messages.
type rewording struct {
	pattern     *regexp.Regexp
	replacement string
}

func reword(pattern, replacement string) rewording {
	return rewording{pattern: regexp.MustCompile(pattern), replacement: replacement}
}

// rewordings ends with those that take out advice about the front end's flags, which masklint lacks.
var rewordings = []rewording{
	reword(`^user-defined primitives unsupported.*`,
		"this user-defined primitive holds state or is not well formed; give it a model as a module"),
	reword(`^reading net state during design initialization.*`,
		"an initial value is taken once and must be constant; to follow this signal, use a wire or an assign"),
	reword(`^unsupported language feature$`, "this construct is not supported"),
	reword(`^unroll limit of (\d+) exhausted.*`, "this loop does not end within $1 rounds"),
	reword(`^internal error: evaluation does not resolve to a constant in design init.*`,
		"this initial value is not constant"),
	reword(`^unsupported system task '(\w+)'`,
		"this use of the method $1 is not supported; write it as a loop or a case"),
	reword(`^unsupported system task '(\$(?:countbits|isunknown|cast|rose|fell|stable|changed|sampled))'`,
		"$1 is not supported"),
	reword(`^unsupported system task '(.*)'`, "$1 has no meaning as a circuit; "+
		"if it is only for simulation, put it under `ifndef SYNTHESIS"),
	reword(`^failed to open file '`+respell.Multidimensional+`'`,
		"a file can only fill a memory with one unpacked dimension"),
	reword(`^(failed to open file ')`+respell.Unsupplied, "$1"),
	reword(`; see yosys-slang issue.*`, ""),
	reword(` ?[(\[][^()\[\]]*[ '\[]--[a-z][^()\[\]]*[)\]]| ?\[--[a-z][^\]]*\]`, ""),
	reword(`[,;] [^,;]*[ ']--[a-z]+-[a-z].*`, ""),
}

// inUsersWords returns a message of the front end as masklint gives it.
func inUsersWords(message string) string {
	for _, r := range rewordings {
		message = r.pattern.ReplaceAllString(message, r.replacement)
	}
	return message
}
