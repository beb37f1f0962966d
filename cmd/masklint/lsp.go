package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"masklint/incremental"
	"masklint/internal/tools/toolchain"
	"masklint/lsp"
)

// exitWithoutShutdown is the status that the protocol asks for.
const exitWithoutShutdown exitStatus = 1

func newLSPCommand(tools *toolchain.Toolchain) *cobra.Command {
	var config string
	var limit memoryFlag
	command := &cobra.Command{
		Use:   "lsp",
		Short: "Run the language server on standard input and output",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return serve(command.Context(), tools, config, limit.Guard)
		},
	}
	limit.register(command)
	f := command.Flags()
	f.StringVar(&config, "config", "", "the configuration (default: the nearest masklint.toml above each open file)")
	f.Bool("stdio", true, "accepted because some editors pass it")
	f.Int("clientProcessId", 0, "accepted because some editors pass it; initialize says the same")
	return command
}

type standardStreams struct {
	io.Reader
	io.WriteCloser
}

func serve(ctx context.Context, tools *toolchain.Toolchain, config string, guard incremental.Guard) (err error) {
	if config != "" {
		// Its links are left to each snapshot, since they may change.
		config, err = filepath.Abs(config)
		if err != nil {
			return err
		}
	}
	encoder := zapcore.NewJSONEncoder(zap.NewProductionEncoderConfig())
	log := zap.New(zapcore.NewCore(encoder, zapcore.AddSync(jsonLog{}), zap.InfoLevel), zap.AddCaller())
	tools.Progress = func(message string) { log.Info(message) }
	workspace := incremental.New(tools, diskCache())
	workspace.Guard = guard
	defer workspace.Close()
	err = lsp.Serve(ctx, standardStreams{Reader: os.Stdin, WriteCloser: os.Stdout}, workspace, config, log)
	if errors.Is(err, lsp.ErrNoShutdown) {
		return exitWithoutShutdown
	}
	return err
}
