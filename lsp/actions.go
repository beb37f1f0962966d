package lsp

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"masklint/incremental"
	"masklint/internal/hdl/svscan"
	"masklint/internal/present/finding"
	"masklint/internal/present/waiver"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// The commands.
const (
	toggleProved = "masklint.toggleProved"
	addTarget    = "masklint.addTarget"
)

func (s *server) addTargetCommand(unit *svscan.Unit) protocol.Command {
	command := protocol.Command{Title: "Add a masklint target for " + unit.Name, Command: addTarget}
	for _, argument := range []string{string(s.uriOf(unit.Outline.File.Path)), unit.Name} {
		encoded, _ := json.Marshal(argument) // any string can be written
		command.Arguments = append(command.Arguments, encoded)
	}
	return command
}

func (s *server) edit(state *incremental.State, insertions ...config.Insertion) *protocol.WorkspaceEdit {
	edit := &protocol.WorkspaceEdit{Changes: map[uri.URI][]protocol.TextEdit{}}
	for _, in := range insertions {
		file := s.uriOf(in.At.File.Path)
		edit.Changes[file] = append(edit.Changes[file], protocol.TextEdit{Range: s.rangeOf(current(state, in.At)), NewText: in.Text})
	}
	return edit
}

func (s *server) codeAction(params *protocol.CodeActionParams) any {
	state, path := s.session.State(), pathOf(params.TextDocument.URI)
	actions, offered, buffer := []protocol.CodeAction{}, map[string]bool{}, state.Buffers[path]
	if only := params.Context.Only; buffer == nil || len(only) > 0 && !slices.Contains(only, protocol.CodeActionKindQuickFix) && !slices.Contains(only, "") {
		return actions
	}
	asked := s.span(buffer, params.Range)
	touches := func(at source.Span) bool {
		return buffer.LineOf(at.Start) <= buffer.LineOf(asked.End) && buffer.LineOf(asked.Start) <= buffer.LineOf(at.End)
	}
	offer := func(action protocol.CodeAction) {
		if action.Kind = new(protocol.CodeActionKindQuickFix); !offered[action.Title] {
			offered[action.Title], actions = true, append(actions, action)
		}
	}
	for _, unit := range s.modulesOf(buffer) {
		if touches(unit.NameSpan()) && summarise(state, path, unit.Name).standing == notCovered {
			command := s.addTargetCommand(unit)
			offer(protocol.CodeAction{Title: command.Title, Command: command})
		}
	}
	for _, target := range targetsInOrder(state) {
		for _, f := range reported(target) {
			if at := current(state, f.Span); f.Origin != nil && f.Waiver == "" && at.File == buffer && touches(at) {
				for _, action := range s.ties(state, target.Target, f) {
					offer(action)
				}
				if insertion, ok := waiver.Comment(at, f.Rule); ok && !f.Unwaivable {
					offer(protocol.CodeAction{Title: fmt.Sprintf("Waive the %s on line %d", f.Rule, buffer.LineOf(at.Start)+1), Edit: s.edit(state, insertion)})
				}
			}
		}
	}
	return actions
}

// ties offers a constant for each public input that a finding reads.
func (s *server) ties(state *incremental.State, target *config.Target, f *finding.Finding) (actions []protocol.CodeAction) {
	for _, input := range f.Inputs {
		for value := int64(0); input.Free() && target != nil && (value == 0 || value == 1 && len(input.Wires) == 1); value++ {
			if insertion, ok := target.Tie(input.Port, value); ok {
				actions = append(actions, protocol.CodeAction{Title: fmt.Sprintf("Tie %s to %d in target %s", input.Port, value, target.Name), Edit: s.edit(state, insertion)})
			}
		}
	}
	return actions
}

func (s *server) executeCommand(params *protocol.ExecuteCommandParams) any {
	var file uri.URI
	var module string
	switch arguments := params.Arguments; {
	case params.Command == toggleProved:
		s.showsProved = !s.showsProved
		s.signalAnalysis()
	case params.Command == addTarget && len(arguments) == 2 && json.Unmarshal(arguments[0], &file) == nil && json.Unmarshal(arguments[1], &module) == nil:
		// Reading the module takes a while, and the editor's answer must be read meanwhile.
		go func() {
			if err := s.addTarget(s.lifetime, pathOf(file), module); err != nil {
				s.show(protocol.MessageTypeError, "no target was added: "+err.Error())
			}
		}()
	default:
		return jsonrpc2.ErrInvalidParams
	}
	return nil
}

type object = map[string]any

func (s *server) addTarget(ctx context.Context, path, module string) error {
	s.mu.Lock()
	root := s.rootOf(path)
	s.mu.Unlock()
	insertions, isNew, err := s.session.ProposeTarget(ctx, path, module, root)
	if err != nil {
		return err
	}
	s.mu.Lock()
	edit, file := s.edit(s.session.State(), insertions...), s.uriOf(insertions[0].At.File.Path)
	s.mu.Unlock()
	params := object{"label": "Add a masklint target", "edit": edit}
	if isNew {
		params["edit"] = object{"documentChanges": []object{{"kind": "create", "uri": file}, {"textDocument": object{"uri": file, "version": nil}, "edits": edit.Changes[file]}}}
	}
	encoded, err := protocol.Marshal(params)
	if err != nil {
		return err
	}
	var answer jsonrpc2.RawMessage
	if _, err = s.conn.Call(ctx, "workspace/applyEdit", jsonrpc2.RawMessage(encoded), &answer); err != nil {
		return err
	}
	var outcome struct{ Applied bool }
	if json.Unmarshal(answer, &outcome) != nil || !outcome.Applied {
		return fmt.Errorf("the editor did not change %s", file.FsPath())
	}
	s.show(protocol.MessageTypeInfo, "the labels of "+strings.TrimSpace(module)+" in "+file.FsPath()+" are guesses; review them, and save the file")
	return nil
}
