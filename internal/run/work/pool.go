package work

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Priority orders the jobs of a Pool.
type Priority int

// Interactive jobs run before Background ones.
const (
	Interactive Priority = iota
	Background
)

const (
	// slice is how long a job runs before the order is looked at again.
	slice = 10 * time.Millisecond
	// heavyAfter is the service after which a job may have grown large. Only a
	// few such jobs go on at once, which bounds the memory that paused jobs hold.
	heavyAfter = 150 * time.Millisecond
)

// Pool shares a number of cores among users. Jobs pause at their checkpoints,
// so a short job overtakes a long one that has begun. It uses no timer or goroutine.
type Pool struct {
	mu    sync.Mutex
	slots int
	jobs  []*job // oldest first
}

// user is one explorer. Its service is the time its background jobs have had, so that sweeps take turns.
type user struct {
	pool    *Pool
	service time.Duration
}

type job struct {
	user     *user
	priority Priority

	// Guarded by the pool's lock.
	service  time.Duration
	since    time.Time     // when service was last added to
	resume   chan struct{} // nil while the job runs
	admitted bool          // it may go on past heavyAfter
	waiting  int           // calls of Await in progress

	paused, alone atomic.Bool
	nextReviewNs  atomic.Int64
}

type (
	userKey struct{}
	jobKey  struct{}
)

// NewPool returns a pool that runs that many jobs at once.
func NewPool(slots int) *Pool { return &Pool{slots: max(1, slots)} }

// Join returns a context for one user of the pool, to be given to Do.
func (p *Pool) Join(ctx context.Context) context.Context {
	return context.WithValue(ctx, userKey{}, &user{pool: p})
}

// Joined reports whether ctx comes from Join.
func Joined(ctx context.Context) bool { return ctx.Value(userKey{}) != nil }

// Do runs body as a job in the pool that ctx has joined, or at once if there is
// none. A panic in body becomes an error.
func Do[T any](ctx context.Context, priority Priority, body func(context.Context) (T, error)) (T, error) {
	if u, ok := ctx.Value(userKey{}).(*user); ok {
		j := &job{user: u, priority: priority, resume: make(chan struct{})}
		j.paused.Store(true)
		u.pool.change(func() { u.pool.add(j) })
		defer u.pool.change(func() { u.pool.jobs = slices.DeleteFunc(u.pool.jobs, func(other *job) bool { return other == j }) })
		ctx = context.WithValue(ctx, jobKey{}, j)
	}
	return Safely(func() (result T, err error) {
		if err := Check(ctx); err != nil {
			return result, err
		}
		return body(ctx)
	})
}

// add lets a user who comes late to the background start level with the others, not owed their whole past.
func (p *Pool) add(j *job) {
	const mostOwed = time.Second
	for _, other := range p.jobs {
		if other.priority == Background && !other.paused.Load() {
			j.user.service = max(j.user.service, other.user.service-mostOwed)
		}
	}
	p.jobs = append(p.jobs, j)
}

// change charges the running jobs, applies an edit, and hands out the slots anew.
func (p *Pool) change(edit func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	for _, j := range p.jobs {
		if j.resume == nil {
			j.service += now.Sub(j.since)
			if j.priority == Background {
				j.user.service += now.Sub(j.since)
			}
		}
		j.since = now
	}
	edit()
	chosen := p.choose()
	for _, j := range p.jobs {
		run := slices.Contains(chosen, j)
		if run && j.resume != nil {
			close(j.resume)
			j.resume, j.since = nil, now
		} else if !run && j.resume == nil {
			j.resume = make(chan struct{})
		}
		j.paused.Store(!run)
		j.alone.Store(len(chosen) == 1)
		j.nextReviewNs.Store(int64(now.Sub(epoch) + slice))
	}
}

var epoch = time.Now()

// choose returns the jobs to run: interactive ones first, and those that have had least service.
func (p *Pool) choose() []*job {
	var admitted [Background + 1]int
	interacting := map[*user]bool{}
	for _, j := range p.jobs {
		if j.admitted && j.waiting == 0 {
			admitted[j.priority]++
		}
		interacting[j.user] = interacting[j.user] || j.priority == Interactive && j.waiting == 0
	}
	var ready []*job
	for _, j := range p.jobs {
		if j.waiting > 0 || j.priority == Background && interacting[j.user] {
			continue
		}
		if !j.admitted && j.service > heavyAfter {
			if admitted[j.priority] > p.slots {
				continue
			}
			j.admitted = true
			admitted[j.priority]++
		}
		ready = append(ready, j)
	}
	slices.SortStableFunc(ready, func(a, b *job) int {
		if a.priority == Background && b.priority == Background {
			return cmp.Compare(a.user.service, b.user.service)
		}
		// Short jobs keep their order of arrival: slicing them would only make each one late.
		return cmp.Or(cmp.Compare(a.priority, b.priority), cmp.Compare(a.service/(4*slice), b.service/(4*slice)))
	})
	return ready[:min(len(ready), p.slots)]
}

// checkpoint blocks while the job is paused.
func (j *job) checkpoint(ctx context.Context) {
	pool := j.user.pool
	if int64(time.Since(epoch)) > j.nextReviewNs.Load() {
		pool.change(func() {})
	}
	for j.paused.Load() && ctx.Err() == nil {
		pool.mu.Lock()
		resume := j.resume
		pool.mu.Unlock()
		if resume != nil {
			select {
			case <-resume:
			case <-ctx.Done():
			}
		}
	}
}

func jobOf(ctx context.Context) *job {
	j, _ := ctx.Value(jobKey{}).(*job)
	return j
}

// Await waits for done without holding a slot, which whoever closes it may need.
func Await(ctx context.Context, done <-chan struct{}) error {
	Take(ctx, done)
	return Check(ctx)
}

// Take receives from a channel, and holds no slot while it has to wait. It reports false if ctx ends first.
func Take(ctx context.Context, from <-chan struct{}) bool {
	select {
	case <-from:
		return true
	default:
	}
	if j := jobOf(ctx); j != nil {
		j.user.pool.change(func() { j.waiting++ })
		defer j.user.pool.change(func() { j.waiting-- })
	}
	select {
	case <-from:
		return true
	case <-ctx.Done():
		return false
	}
}

// Stopwatch returns a function that gives the time since this call, less any that the job spent paused.
func Stopwatch(ctx context.Context) func() time.Duration {
	read := func() (elapsed time.Duration) { return time.Since(epoch) }
	if j := jobOf(ctx); j != nil {
		read = func() (service time.Duration) {
			j.user.pool.change(func() { service = j.service })
			return service
		}
	}
	start := read()
	return func() time.Duration { return read() - start }
}
