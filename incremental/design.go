package incremental

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"masklint/engine/masking"
	"masklint/engine/netlist"
	"masklint/internal/bind"
	"masklint/internal/config"
	"masklint/internal/frontend"
	"masklint/internal/source"
	"masklint/internal/svscan"
	"masklint/internal/vcd"
	"masklint/internal/waiver"
	"masklint/rtlmap"
)

// Design is a target that was read in full.
type Design struct {
	Target  *config.Target
	Binding *bind.Binding
	Map     *rtlmap.Map
	// Files are the paths that the design was made from, with the configuration and filelists.
	Files   []string
	Waivers []waiver.Waiver

	config *config.Config
	// children are the PINI targets whose proofs may stand for parts of this one.
	children []*Design
	baseline waiver.Baseline
	read     *frontend.Design
	hash     func() xxh3.Uint128
}

func recoverError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}

// Read elaborates and labels a target.
func (w *Workspace) Read(ctx context.Context, files source.FS, c *config.Config, target *config.Target) (d *Design, err error) {
	defer recoverError(&err)
	if d, err = w.readAlone(ctx, files, c, target); err == nil {
		w.readChildren(ctx, files, c, d)
	}
	return d, cmp.Or(err, ctx.Err())
}

func (w *Workspace) readAlone(ctx context.Context, files source.FS, c *config.Config, target *config.Target) (d *Design, err error) {
	d = &Design{Target: target, config: c, Files: []string{target.At().File.Path}}
	if d.read, err = w.elaborate(ctx, files, d); err != nil {
		return nil, err
	}
	if d.Binding, err = bind.Bind(d.read, target); err != nil {
		return nil, err
	}
	var outlines []*svscan.Outline
	for _, path := range slices.Sorted(maps.Keys(d.read.Outlines)) {
		d.Files, outlines = append(d.Files, path), append(outlines, d.read.Outlines[path])
	}
	d.Files = append(d.Files, d.read.Influences...)
	if d.Waivers, err = waiver.Collect(files, c, target, outlines); err != nil {
		return nil, err
	}
	if err := errors.Join(d.followWaveform(files), d.readBaseline(files)); err != nil {
		return nil, err
	}
	d.Map, d.hash = rtlmap.New(d.read, d.Binding.Flat), sync.OnceValue(d.computeHash)
	return d, nil
}

// open reads a file that the configuration names.
func (d *Design) open(files source.FS, name string, at source.Span) (*source.File, error) {
	path, err := d.config.Path(files, name, at)
	if err != nil {
		return nil, err
	}
	d.Files = append(d.Files, path)
	file, err := files.Read(path)
	if err != nil {
		return nil, source.Errors(err, at)[0]
	}
	return file, nil
}

func (d *Design) followWaveform(files source.FS) error {
	if d.Target.VCD == nil {
		return nil
	}
	file, err := d.open(files, d.Target.VCD.File, d.Target.At("vcd", "file"))
	if err != nil {
		return err
	}
	dump, err := vcd.Parse(file)
	if err != nil {
		return err
	}
	return d.Binding.Follow(dump, d.Target)
}

func (d *Design) readBaseline(files source.FS) error {
	if d.config.Baseline == "" {
		return nil
	}
	file, err := d.open(files, d.config.Baseline, d.config.At("baseline"))
	if err == nil {
		d.baseline, err = parseBaseline(files, file)
	}
	return err
}

func (w *Workspace) elaborate(ctx context.Context, files source.FS, d *Design) (*frontend.Design, error) {
	target := d.Target
	if target.Netlist == "" {
		listing, err := listSources(files, d.config)
		if err != nil {
			return nil, err
		}
		d.Files = append(d.Files, listing.Filelists...)
		return w.frontend.Elaborate(ctx, files, listing, target)
	}
	netlist, err := d.open(files, target.Netlist, target.At("netlist"))
	var libraries []*source.File
	for i := 0; err == nil && i < len(target.Liberty); i++ {
		var library *source.File
		library, err = d.open(files, target.Liberty[i], target.At("liberty", i))
		libraries = append(libraries, library)
	}
	if err != nil {
		return nil, err
	}
	definitions, err := d.config.Definitions()
	if err != nil {
		return nil, err
	}
	read := frontend.Netlist{File: netlist, Libraries: libraries, Definitions: definitions}
	return w.frontend.ReadNetlist(ctx, files, read, target)
}

// key hashes all that a result depends on, which no comment or moved line changes. The cells are
// part of it because witnesses are chosen by expression.
func (d *Design) key(q masking.Question) string {
	key := fmt.Sprint(q, d.hash())
	for _, child := range d.children {
		key += fmt.Sprint(child.hash())
	}
	return key
}

func (d *Design) computeHash() xxh3.Uint128 {
	flat, spec := d.Binding.Flat, d.Binding.Spec
	data := fmt.Appendf(nil, "%v %v %v %v", spec.Randoms, spec.Outputs, spec.Cycles, spec.Schedule)
	data = fmt.Appendf(data, "%v %v %v %v", spec.Resets, spec.ClockedReset, spec.TiedReset, spec.Clears)
	for _, port := range flat.Netlist.Ports {
		data = fmt.Append(data, port.Output, port.Bits)
	}
	for _, s := range spec.Secrets {
		data = fmt.Appendf(data, "%v %v %v %v %v;", s.Sharing, s.Modulus, s.Max, s.Valid, s.Replaced)
	}
	for id, g := range flat.Netlist.Gates {
		_, cell := flat.Origin(netlist.ID(id))
		data = append(data, byte(g.Op), byte(g.Init), byte(g.Cleared), byte(cell))
		if g.Async {
			data = append(data, math.MaxUint8)
		}
		for _, in := range g.Inputs() {
			data = binary.LittleEndian.AppendUint32(data, uint32(in))
		}
	}
	return xxh3.Hash128(data)
}
