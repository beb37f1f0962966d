package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"masklint/incremental"
	"masklint/internal/source"
	"masklint/internal/toolchain"
	"masklint/lsp"
)

func newLSPCommand(tools *toolchain.Toolchain) *cobra.Command {
	var config string
	command := &cobra.Command{Use: "lsp", Short: "Run the language server on standard input and output", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			log, err := zap.NewProduction() // writes to standard error
			if err != nil {
				return err
			}
			if config != "" {
				if config, err = filepath.Abs(config); err != nil {
					return err
				}
				config = source.Canonical(config)
			}
			tools.Progress = func(message string) { log.Info(message) }
			workspace := incremental.New(tools, diskCache())
			defer workspace.Close()
			err = lsp.Serve(command.Context(), struct {
				io.Reader
				io.WriteCloser
			}{os.Stdin, os.Stdout}, workspace, config, log)
			if errors.Is(err, lsp.ErrNoShutdown) {
				return exitStatus(1)
			}
			return err
		}}
	command.Flags().StringVar(&config, "config", "", "the configuration (default: the nearest masklint.toml above each open file)")
	command.Flags().Bool("stdio", true, "accepted because some editors pass it")
	command.Flags().Int("clientProcessId", 0, "accepted because some editors pass it; initialize says the same")
	return command
}
