package lsp

import (
	"fmt"
	"path/filepath"
	"slices"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/zap"

	"masklint/incremental"
)

// The features answer as if for an editor that offers everything. This file fits that to the one at hand.

type refresh struct {
	RefreshSupport bool `json:"refreshSupport"`
}

// clientCapabilities holds those that bear on an answer. An editor has none that it does not name.
type clientCapabilities struct {
	General struct {
		PositionEncodings []string `json:"positionEncodings"`
	} `json:"general"`
	Window struct {
		WorkDoneProgress bool `json:"workDoneProgress"`
	} `json:"window"`
	Workspace struct {
		CodeLens      refresh `json:"codeLens"`
		InlayHint     refresh `json:"inlayHint"`
		ApplyEdit     bool    `json:"applyEdit"`
		WorkspaceEdit struct {
			ResourceOperations []string `json:"resourceOperations"`
		} `json:"workspaceEdit"`
	} `json:"workspace"`
	TextDocument struct {
		Hover struct {
			ContentFormat []string `json:"contentFormat"`
		} `json:"hover"`
		CodeAction struct {
			Literals any `json:"codeActionLiteralSupport"`
		} `json:"codeAction"`
		Diagnostics struct {
			RelatedInformation bool `json:"relatedInformation"`
			CodeDescription    bool `json:"codeDescriptionSupport"`
			Data               bool `json:"dataSupport"`
			Tags               any  `json:"tagSupport"`
		} `json:"publishDiagnostics"`
	} `json:"textDocument"`
}

// createFiles reports whether an edit can make a file. Neovim names the operation without documentChanges.
func (c clientCapabilities) createFiles() bool {
	return c.Workspace.ApplyEdit && slices.Contains(c.Workspace.WorkspaceEdit.ResourceOperations, "create")
}

// prefersMarkdown reads the formats in the editor's order of preference.
func (c clientCapabilities) prefersMarkdown() bool {
	formats := c.TextDocument.Hover.ContentFormat
	markdown := slices.Index(formats, string(protocol.MarkupKindMarkdown))
	return markdown >= 0 && !slices.Contains(formats[:markdown], string(protocol.MarkupKindPlainText))
}

func (s *server) adaptedHover(params *protocol.HoverParams) any {
	hover, found := s.hover(params).(*protocol.Hover)
	if !found {
		return nil
	}
	content, isMarkup := hover.Contents.(*protocol.MarkupContent)
	if isMarkup && !s.client.Capabilities.prefersMarkdown() {
		hover.Contents = &protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: plainText(content.Value)}
	}
	return hover
}

// adaptedActions gives commands to an editor that takes no literal actions. They make their edits through
// workspace/applyEdit, so without that only the others are left.
func (s *server) adaptedActions(params *protocol.CodeActionParams) any {
	actions := s.codeAction(params)
	if s.client.Capabilities.TextDocument.CodeAction.Literals != nil {
		return actions
	}
	commands := []protocol.Command{}
	for _, action := range actions {
		if action.Edit == nil {
			commands = append(commands, action.Command)
		} else if s.client.Capabilities.Workspace.ApplyEdit {
			commands = append(commands, newCommand(action.Title, applyFix, action.Title, action.Edit))
		}
	}
	return commands
}

func (s *server) adaptDiagnostic(d *protocol.Diagnostic) {
	can := s.client.Capabilities.TextDocument.Diagnostics
	if rule, isRule := d.Code.(protocol.String); isRule && can.CodeDescription {
		d.CodeDescription.Href = s.pageOf(string(rule))
	}
	if !can.RelatedInformation {
		foldRelated(d)
	}
	if !can.Data {
		d.Data = nil
	}
	if can.Tags == nil {
		d.Tags = protocol.DiagnosticTags{}
	}
}

// foldRelated moves the first of the related places into the message, a line for each.
func foldRelated(d *protocol.Diagnostic) {
	const mostLines = 4
	message, _ := d.Message.(protocol.String)
	for _, related := range d.RelatedInformation[:min(len(d.RelatedInformation), mostLines)] {
		file, line := filepath.Base(pathOf(related.Location.URI)), related.Location.Range.Start.Line+1
		message += protocol.String(fmt.Sprintf("\n%s:%d: %s", file, line, related.Message))
	}
	if more := len(d.RelatedInformation) - mostLines; more > 0 {
		message += protocol.String(fmt.Sprintf("\nand %d more places", more))
	}
	d.Message = message
	d.RelatedInformation = nil
}

// pageOf is "" if the page cannot be written.
func (s *server) pageOf(rule string) uri.URI {
	if _, asked := s.pages[rule]; !asked {
		s.pages[rule] = ""
		path, err := incremental.RulePage(rule)
		if err != nil {
			s.log.Warn("a rule is not linked to its page", zap.Error(err))
			return ""
		}
		s.pages[rule] = uri.File(path)
	}
	return s.pages[rule]
}
