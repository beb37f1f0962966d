package endtoend

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

const (
	includeFolder = "include"
	maxFiles      = 4
	// Each child costs a run of masklint's front end, which is most of the test's time.
	childRarity  = 10
	pragmaRarity = 12
	flagCount    = 3
	maxSettings  = 3
)

// sourceText collects the text of a project's files.
type sourceText struct {
	// items holds what stands outside modules, and whole modules, by file.
	items [][]string
	// topFile is the index of the file that ends with the top module.
	topFile      int
	declarations []string
	statements   []string
	// children wait for the end, so that they follow every macro that they expand.
	children []string
	names    int
}

func (g *generator) planFiles() {
	files := 2 + g.random.IntN(maxFiles-1)
	g.text.items = make([][]string, files)
	// Mostly the top module comes last, as directives after it can only show that they are not seen.
	g.text.topFile = pick(g, files-1, 1+g.random.IntN(files-1))
	if !g.without[macrosFeature] {
		g.spreadSettings()
	}
}

// spreadSettings adds directives that set and unset the project's flags. Nothing here keeps track of
// which flags end up defined: Icarus decides that.
func (g *generator) spreadSettings() {
	if !g.without[definesFeature] && g.oneIn(3) {
		flag := g.someFlag()
		g.defines[flag] = g.oneIn(2)
	}
	settings := []func() string{
		g.plainSetting, g.plainSetting, g.conditionalSetting, g.settingInHeader, g.settingInModule,
	}
	if !g.without[nestingFeature] {
		settings = append(settings, g.settingByMacro)
	}
	for file := range g.text.items {
		// A flag that the top's own file sets is the easy case.
		if file == g.text.topFile && g.oneIn(2) {
			continue
		}
		for range g.random.IntN(maxSettings + 1) {
			setting := pick(g, settings...)
			g.addItem(file, setting())
		}
	}
}

func (g *generator) addItem(file int, text string) {
	g.text.items[file] = append(g.text.items[file], text)
}

// addEarlyItem adds text to some file that is read before the top module.
func (g *generator) addEarlyItem(text string) { g.addItem(g.random.IntN(g.text.topFile+1), text) }

func (g *generator) globalName(stem string) string {
	g.text.names++
	return fmt.Sprint(g.prefix, stem, g.text.names)
}

func (g *generator) flagStem() string { return g.prefix + "FLAG" }

func (g *generator) someFlag() string { return fmt.Sprint(g.flagStem(), g.random.IntN(flagCount)) }

func (g *generator) plainSetting() string {
	return pick(g, "`define ", "`define ", "`undef ") + g.someFlag()
}

func (g *generator) conditionalSetting() string {
	return g.conditional(g.plainSetting(), g.plainSetting())
}

func (g *generator) conditional(first, second string) string {
	return fmt.Sprintf("%s %s\n%s\n`else\n%s\n`endif", pick(g, "`ifdef", "`ifndef"), g.someFlag(), first, second)
}

func (g *generator) settingByMacro() string {
	return fmt.Sprintf("`define %[1]s(name) `%[2]s name\n`%[1]s(%[3]s)",
		g.globalName("SET"), pick(g, "define", "define", "undef"), g.someFlag())
}

func (g *generator) settingInHeader() string { return g.included(g.plainSetting()) }

// settingInModule hides a directive in a module that nothing instantiates.
func (g *generator) settingInModule() string {
	return fmt.Sprintf("module %s (input i, output o);\n%s\n  assign o = i;\nendmodule",
		g.globalName("unused"), g.plainSetting())
}

// included moves text to a header, and returns the directive that includes it.
func (g *generator) included(text string) string {
	name := g.globalName("header")
	if g.oneIn(2) {
		text = fmt.Sprintf("`ifndef %[1]s_SVH\n`define %[1]s_SVH\n%[2]s\n`endif", name, text)
	}
	g.files[path.Join(includeFolder, name+".svh")] = text + "\n"
	return fmt.Sprintf("`include \"%s.svh\"", name)
}

// eitherByMacro returns an expression that is one of the two, as the project's flags have it.
func (g *generator) eitherByMacro(first, second string) string {
	if g.oneIn(2) {
		first, second = second, first
	}
	form := pick(g, g.byCondition, g.byArgument, g.byPastedName, g.byUnitParameter, g.byValue)
	return form(first, second)
}

func (g *generator) byCondition(first, second string) string {
	return "\n" + g.conditional(first, second) + "\n"
}

func (g *generator) byArgument(first, second string) string {
	name := g.globalName("PICK")
	g.addDefinition(fmt.Sprintf("`define %s(flag, on, off) `ifdef flag on `else off `endif", name))
	return fmt.Sprintf("`%s(%s, %s, %s)", name, g.someFlag(), first, second)
}

func (g *generator) byPastedName(first, second string) string {
	name := g.globalName("PASTE")
	g.addDefinition(fmt.Sprintf("`define %s(n, on, off) `ifdef %s``n on `else off `endif", name, g.flagStem()))
	return fmt.Sprintf("`%s(%d, %s, %s)", name, g.random.IntN(flagCount), first, second)
}

func (g *generator) byUnitParameter(first, second string) string {
	name := g.globalName("Choice")
	g.addEarlyItem(g.conditional("localparam bit "+name+" = 1;", "localparam bit "+name+" = 0;"))
	return fmt.Sprintf("%s ? %s : %s", name, first, second)
}

func (g *generator) byValue(first, second string) string {
	name := g.globalName("VALUE")
	g.addDefinition(g.conditional("`define "+name+" 1'b1", "`define "+name+" 1'b0"))
	return fmt.Sprintf("`%s ? %s : %s", name, first, second)
}

func (g *generator) addDefinition(text string) {
	if g.oneIn(3) {
		text = g.included(text)
	}
	g.addEarlyItem(text)
}

func (g *generator) declare(text string) { g.text.declarations = append(g.text.declarations, text) }

// addStatement adds text to the top module, at times between two regions that synthesis skips.
func (g *generator) addStatement(text string) {
	if !g.without[pragmasFeature] && g.oneIn(pragmaRarity) {
		text = g.simulationOnly() + "\n" + text + "\n" + g.simulationOnly()
	}
	g.text.statements = append(g.text.statements, text)
}

// simulationOnly returns a region that changes no signal. Icarus runs it, as it knows no pragmas.
func (g *generator) simulationOnly() string {
	prefixes := []string{"synopsys", "synthesis", "pragma"}
	return fmt.Sprintf("// %[1]s translate_off\nrealtime %[3]s;\nalways @(posedge clk) %[3]s = $realtime;\n"+
		"// %[2]s translate_on", pick(g, prefixes...), pick(g, prefixes...), g.globalName("edge"))
}

// addChild puts a body into a module whose ports have the names of the top's signals, and returns the instance's name.
func (g *generator) addChild(output string, inputs []string, body string) string {
	module := g.globalName("child")
	instance := "u_" + output
	ports := slices.Compact(slices.Sorted(slices.Values(inputs)))
	g.text.children = append(g.text.children, fmt.Sprintf("module %s (input %s, output %s);\n%s\nendmodule",
		module, strings.Join(ports, ", "), output, indented(body)))
	g.addStatement(fmt.Sprintf("%s %s (.*);", module, instance))
	return instance
}

// topModule makes every signal an output, as masklint does not probe dead logic.
func (g *generator) topModule() string {
	inputs := []string{"clk"}
	var outputs []string
	for _, s := range g.signals {
		if s.isInput() {
			inputs = append(inputs, s.name)
		} else if !s.local {
			outputs = append(outputs, s.name)
		}
	}
	body := slices.Concat(g.text.declarations, g.text.statements)
	body = append(body, fmt.Sprintf("assign every_signal = {%s};", strings.Join(outputs, ", ")))
	return fmt.Sprintf("module %s (input %s, output [%d:0] every_signal);\n%s\nendmodule",
		g.top(), strings.Join(inputs, ", "), len(outputs)-1, indented(strings.Join(body, "\n")))
}

func (g *generator) writeFiles() {
	g.addItem(g.text.topFile, g.topModule())
	for _, child := range g.text.children {
		g.addItem(g.text.topFile+g.random.IntN(len(g.text.items)-g.text.topFile), child)
	}
	// The listed order must count, and not that of the names.
	for file, number := range g.random.Perm(len(g.text.items)) {
		name := fmt.Sprintf("%sfile%d.sv", g.prefix, number)
		g.listed = append(g.listed, name)
		g.files[name] = strings.Join(g.text.items[file], "\n") + "\n"
	}
}

func indented(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }
