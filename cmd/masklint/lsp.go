package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/internal/toolchain"
	"masklint/lsp"
)

func newLSPCommand(tools *toolchain.Toolchain) *cobra.Command {
	command := &cobra.Command{Use: "lsp", Short: "Run the language server on standard input and output", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			log, err := zap.NewProduction() // writes to standard error
			if err != nil {
				return err
			}
			tools.Progress = func(message string) { log.Info(message) }
			workspace := incremental.New(tools)
			defer workspace.Close()
			return lsp.Serve(command.Context(), struct {
				io.Reader
				io.WriteCloser
			}{os.Stdin, os.Stdout}, workspace, log)
		}}
	command.Flags().Bool("stdio", true, "accepted because some editors pass it")
	return command
}
