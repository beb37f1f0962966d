package incremental

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"masklint/engine/masking"
	"masklint/internal/project/config"
	"masklint/internal/source"
)

// ShardView is a View that records what it takes to join the reports of shards.
type ShardView interface {
	View
	// Dealt is called before End, if the request names a shard.
	Dealt(deal *Deal)
}

// Deal is what a shard was asked, and what it read.
type Deal struct {
	// Request is a digest of all in the request that the shards must agree on.
	Request string
	// Targets names those of all shards, in order. Unaffected are this shard's that the paths or the change spared.
	Targets, Unaffected []string
	// Inputs gives the SHA-256 of each file, by its path from the configuration.
	Inputs map[string]string
}

// portion is the part of a target's work that a shard does: the one with that index, from 1, of count.
// The zero portion is all of it.
type portion struct{ index, count int }

// divisible reports whether a question has work that shards can divide. The default test is too small for that.
func divisible(q masking.Question) bool {
	return !q.Structural && !q.Paper && (!q.Simple() || q.Samples > 0)
}

// deal returns the jobs of the request's shard, out of those of all shards.
func (r *run) deal(c *config.Config, all []*targetJob) []*targetJob {
	shard, shards := r.request.Shard, r.request.Shards
	if shards <= 1 {
		return all
	}
	large := slices.DeleteFunc(slices.Clone(all), func(job *targetJob) bool {
		q, err := r.question(job)
		return err != nil || !divisible(q)
	})
	if len(all) >= shards || len(large) == 0 {
		return slices.DeleteFunc(all, func(job *targetJob) bool {
			return slices.Index(c.Targets, job.target)%shards != shard-1
		})
	}
	// Each target gets one shard. The spare ones go in turn to the targets that can be divided.
	job, index := all[min(shard, len(all))-1], 1
	if spare := shard - len(all) - 1; spare >= 0 {
		job, index = large[spare%len(large)], spare/len(large)+2
	}
	spares := shards - len(all)
	if turn := slices.Index(large, job); 0 <= turn && turn < spares {
		job.portion = portion{index: index, count: (spares-turn-1)/len(large) + 2}
	}
	return []*targetJob{job}
}

func digest(parts ...any) string {
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendf(nil, "%#v", parts)))
}

// Digest identifies the gates, the labels and a question, whichever shard of it is asked.
func (d *Design) Digest(q masking.Question) string {
	q.Shard, q.Shards = 0, 0
	return digest(d.key(q))
}

// newDeal starts the record of a shard, or returns nil if the request names none.
func (r *run) newDeal(c *config.Config) *Deal {
	if r.request.Shards == 0 {
		return nil
	}
	deal := &Deal{Inputs: map[string]string{}}
	for _, job := range r.chosenJobs(c) {
		deal.Targets = append(deal.Targets, job.target.Name)
	}
	var paths []string
	for _, path := range r.paths {
		paths = append(paths, source.Relative(c.Dir(), path))
	}
	asked := r.request
	deal.Request = digest(deal.Targets, paths, asked.Before != nil, asked.Options, asked.Samples, asked.Structural,
		asked.CrossCheck, asked.Strict)
	r.recordInputs(deal, c, []string{c.Targets[0].At().File.Path})
	return deal
}

// recordInputs passes over a file that cannot be read, which its target reports.
func (r *run) recordInputs(deal *Deal, c *config.Config, paths []string) {
	for _, path := range paths {
		if file, err := r.files.Read(path); err == nil {
			deal.Inputs[source.Relative(c.Dir(), path)] = file.Digest()
		}
	}
}

// recordJob takes in a job that has been read. A dump may be of any size; what it gave is in the design's digest.
func (r *run) recordJob(deal *Deal, job *targetJob, concerned bool) {
	if deal == nil {
		return
	}
	isDump := func(path string) bool { return path == job.design.Dump }
	r.recordInputs(deal, job.config, slices.DeleteFunc(slices.Clone(job.design.Files), isDump))
	if !concerned {
		deal.Unaffected = append(deal.Unaffected, job.target.Name)
	}
}
