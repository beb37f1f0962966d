// Package frontend reads a design: it elaborates each module on its own, once for all its
// instances and targets, and again only when the text that it needs has changed.
package frontend

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"masklint/internal/cache"
	"masklint/internal/hdl/filelist"
	"masklint/internal/hdl/preprocess"
	"masklint/internal/hdl/structural"
	"masklint/internal/hdl/svscan"
	"masklint/internal/source"
	"masklint/internal/tools/yosys"
)

// How many of each are kept in memory.
const (
	keptOutlines     = 1 << 14
	keptElaborations = 256
	keptNetlists     = 2
	// keptIndexes allows for comparing two snapshots. Each index keeps its snapshot's files in memory.
	keptIndexes = 2
)

// Frontend is safe for concurrent use.
type Frontend struct {
	runner *yosys.Runner
	// scanning keeps one text from getting two outlines, which the preprocessor would take for two files.
	scanning     sync.Mutex
	outlines     *lru.Cache[string, *svscan.Outline]
	preprocessor *preprocess.Preprocessor
	// indexing keeps one listing from getting two indexes.
	indexing     sync.Mutex
	indexes      *lru.Cache[*filelist.Listing, func() (*index, error)]
	elaborations *cache.Store[elaboration]
	netlists     *cache.Store[converted]
	elaborated   atomic.Int64
	// readStructure is replaced by tests, which compare its work with that of Yosys.
	readStructure func([]structural.Text, structural.Library) (*structural.Netlist, error)
}

// New returns a front end that has read nothing yet.
func New(runner *yosys.Runner, disk *cache.Cache) *Frontend {
	// These fail only for a size below 1.
	outlines, _ := lru.New[string, *svscan.Outline](keptOutlines)
	indexes, _ := lru.New[*filelist.Listing, func() (*index, error)](keptIndexes)
	f := &Frontend{
		runner:       runner,
		outlines:     outlines,
		indexes:      indexes,
		elaborations: cache.NewStore[elaboration](disk, keptElaborations),
		netlists:     cache.NewStore[converted](disk, keptNetlists),
	}
	f.readStructure = structural.Read
	f.preprocessor = preprocess.New(f.Outline)
	return f
}

// Elaborated is the number of times that Yosys has run.
func (f *Frontend) Elaborated() int { return int(f.elaborated.Load()) }

// Outline returns a file's outline, scanning it only if its text is new.
func (f *Frontend) Outline(file *source.File) *svscan.Outline {
	f.scanning.Lock()
	defer f.scanning.Unlock()
	outline, ok := f.outlines.Get(file.Path)
	if !ok || outline.File.Text != file.Text {
		outline = svscan.Scan(file)
		f.outlines.Add(file.Path, outline)
	}
	return outline
}

// Elaborate reads a target from its sources. Their index is built once for a listing, so a listing must
// not change after its first use, and must always come with the same view of the files.
func (f *Frontend) Elaborate(
	ctx context.Context, files source.FS, listing *filelist.Listing, request Request,
) (*Design, error) {
	r, err := f.newReading(files, listing, request)
	if err != nil {
		return nil, err
	}
	return r.readWithOverrides(ctx, request, listing)
}

// Ports reads a target's top module without its children. It also names the parameters that can be set.
func (f *Frontend) Ports(
	ctx context.Context, files source.FS, listing *filelist.Listing, request Request,
) (_ *Design, parameters []string, err error) {
	r, err := f.newReading(files, listing, request)
	if err != nil {
		return nil, nil, err
	}
	r.topOnly = true
	design, err := r.readWithOverrides(ctx, request, listing)
	return design, r.parameters, err
}

func (f *Frontend) key(job yosys.Job) string {
	return cache.Key(f.runner.Version(), fmt.Sprintf("%#v", job))
}
