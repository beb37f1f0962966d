package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"masklint/internal/hdl/svscan"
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

// addTargetArguments reads what addTargetCommand has written.
func addTargetArguments(params *protocol.ExecuteCommandParams) (file uri.URI, module string, err error) {
	if len(params.Arguments) != 2 {
		return file, "", jsonrpc2.ErrInvalidParams
	}
	fileErr := json.Unmarshal(params.Arguments[0], &file)
	moduleErr := json.Unmarshal(params.Arguments[1], &module)
	return file, module, errors.Join(fileErr, moduleErr)
}

func (s *server) executeCommand(params *protocol.ExecuteCommandParams) any {
	switch params.Command {
	case toggleProved:
		s.showsProved = !s.showsProved
		s.signalAnalysis()
	case addTarget:
		file, module, err := addTargetArguments(params)
		if err != nil {
			return jsonrpc2.ErrInvalidParams
		}
		// Reading the module takes a while, and the editor's answer must be read meanwhile.
		go func() {
			err := s.addTarget(s.lifetime, pathOf(file), module)
			if err != nil {
				s.show(protocol.MessageTypeError, "no target was added: "+err.Error())
			}
		}()
	default:
		return jsonrpc2.ErrInvalidParams
	}
	return nil
}

func (s *server) addTarget(ctx context.Context, path, module string) error {
	s.mu.Lock()
	root := s.rootOf(path)
	s.mu.Unlock()
	insertions, isNew, err := s.session.ProposeTarget(ctx, path, module, root)
	if err != nil {
		return err
	}
	s.mu.Lock()
	changes := s.edit(s.session.State(), insertions...)
	file := s.uriOf(insertions[0].At.File.Path)
	s.mu.Unlock()
	var edit any = changes
	if isNew {
		edit = creation(file, changes.Changes[file])
	}
	err = s.applyEdit(ctx, file, object{"label": "Add a masklint target", "edit": edit})
	if err != nil {
		return err
	}
	const advice = "the labels of %s in %s are guesses; review them, and save the file"
	s.show(protocol.MessageTypeInfo, fmt.Sprintf(advice, strings.TrimSpace(module), file.FsPath()))
	return nil
}

// creation is a workspace edit that makes a file, and then fills it.
func creation(file uri.URI, edits []protocol.TextEdit) object {
	return object{"documentChanges": []object{
		{"kind": "create", "uri": file},
		{"textDocument": object{"uri": file, "version": nil}, "edits": edits},
	}}
}

// applyEdit has the editor change a file, and waits for its answer.
func (s *server) applyEdit(ctx context.Context, file uri.URI, params object) error {
	encoded, err := protocol.Marshal(params)
	if err != nil {
		return err
	}
	var answer jsonrpc2.RawMessage
	_, err = s.conn.Call(ctx, "workspace/applyEdit", jsonrpc2.RawMessage(encoded), &answer)
	if err != nil {
		return err
	}
	var outcome struct{ Applied bool }
	err = json.Unmarshal(answer, &outcome)
	if err != nil || !outcome.Applied {
		return fmt.Errorf("the editor did not change %s", file.FsPath())
	}
	return nil
}
